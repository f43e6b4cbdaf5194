import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { kernelLogDensities } from '#src/distributions/kernel-density.js';
import { normalLaw } from '#src/distributions/normal.js';
import { skewTLaw } from '#src/distributions/skew-t.js';
import { stableLogDensities } from '#src/distributions/stable-density.js';
import { fitStable } from '#src/distributions/stable-fit.js';
import { TabulatedLaw } from '#src/distributions/tabulated.js';
import { seededRandom } from '#src/numerics/random.js';
import { assertClose, reference, SEEDED } from '../support/assertions.ts';

const { laws, points, probabilities, stable, kernel } = reference('laws');

for (const expected of laws) {
  test(`${expected.name}(${expected.shape}) matches arch`, () => {
    const law = expected.name === 'normal' ? normalLaw : skewTLaw(expected.shape[0], expected.shape[1] ?? 0);
    points.forEach((z, i) => {
      assertClose(law.logDensity(z), expected.logDensity[i], 1e-9, `log density at ${z}`);
      assertClose(law.cdf(z), expected.cdf[i], 1e-7, `cdf at ${z}`);
    });
    for (const method of ['quantile', 'lowerTailMean', 'upperTailMean']) {
      probabilities.forEach((p, i) =>
        assertClose(law[method](p), expected[method][i], 1e-6, `${method} at ${p}`),
      );
    }
  });
}

test('for any skew-t, the cdf undoes the quantile and tail means lie beyond it', () => {
  const between = (min, max) => fc.double({ min, max, noNaN: true });
  fc.assert(
    fc.property(between(2.05, 500), between(-0.99, 0.99), between(1e-4, 0.9999), (nu, skew, p) => {
      const law = skewTLaw(nu, skew);
      assertClose(law.cdf(law.quantile(p)), p, 1e-6);
      assert.ok(law.lowerTailMean(p) < law.quantile(p) && law.upperTailMean(p) > law.quantile(1 - p));
    }),
    SEEDED,
  );
});

for (const { index, skew, x, density, cdf } of stable) {
  test(`the stable law (${index}, ${skew}) matches scipy in the centre and the tails`, () => {
    const law = new TabulatedLaw(stableLogDensities(index, skew));
    assertClose(law.mass, 1, 1e-6);
    x.forEach((point, i) => {
      assertClose(Math.exp(law.logDensity(point)), density[i], 1e-4, `density at ${point}`);
      if (point < 0) assertClose(law.cdf(point), cdf[i], 1e-4, `cdf at ${point}`);
      else assertClose(law.survival(point), 1 - cdf[i], 1e-4, `survival at ${point}`);
    });
  });
}

test('a symmetric stable law has its known absolute mean, however heavy the tails', () => {
  // E|X| = 2 Γ(1 − 1/α) / π, and Γ(1/3) = 2.6789385347.
  const law = new TabulatedLaw(stableLogDensities(1.5, 0));
  assertClose(law.upperTailMean(0.5), (2 * 2.6789385347) / Math.PI, 1e-5);
  assertClose(law.cdf(law.quantile(1e-7)), 1e-7, 1e-5);
});

test('the stable fit recovers a law drawn by the method of Chambers, Mallows and Stuck', () => {
  const [index, skew, scale] = [1.7, 0.4, 0.5];
  const shift = skew * Math.tan((Math.PI * index) / 2);
  const random = seededRandom(11);
  const sample = Float64Array.from({ length: 20_000 }, () => {
    const [angle, exponential] = [Math.PI * (random.uniform() - 0.5), -Math.log(random.uniform())];
    const turned = index * angle + Math.atan(shift);
    const size = (Math.hypot(1, shift) / Math.cos(angle)) ** (1 / index);
    return (
      scale * (size * Math.sin(turned) * (Math.cos(angle - turned) / exponential) ** (1 / index - 1) - shift)
    );
  });
  const found = fitStable(sample);
  assertClose(found.index, index, 0.02);
  assertClose(found.skew, skew, 0.25);
  assertClose(found.scale, scale, 0.02);
  assertClose(found.location, 0, 0, 'location', 0.02);
});

test('the tabulated kernel law matches the kernels summed directly in scipy', () => {
  const law = new TabulatedLaw(kernelLogDensities(Float64Array.from(kernel.sample), kernel.shape));
  kernel.z.forEach((z, i) => assertClose(law.cdf(z), kernel.cdf[i], 1e-4, `cdf at ${z}`));
  assertClose(law.quantile(0.025), kernel.quantile, 1e-4);
  assertClose(law.lowerTailMean(0.025), kernel.tailMean, 1e-4);
});
