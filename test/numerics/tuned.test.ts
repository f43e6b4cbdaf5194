// Tuned kernels against plain ones.
import { test } from 'node:test';
import jStat from 'jstat';
import { DensityTable, NODES, pointAt, positionOf } from '#src/distributions/density-table.js';
import { logGaussianSum, logGaussianSums } from '#src/numerics/gaussian-sums.js';
import { seededRandom } from '#src/numerics/random.js';
import { betaFraction, trigamma } from '#src/numerics/special.js';
import { assertClose } from '../support/assertions.ts';

test('sums of Gaussian kernels are those of every term, near the centres and far from them', () => {
  const random = seededRandom(4);
  const spread = Array.from({ length: 1000 }, () => 4 * random.normal());
  for (const centres of [spread, [...new Array(990).fill(0), ...spread.slice(0, 10)], [3]]) {
    const sorted = Float64Array.from(centres).sort();
    const tuned = logGaussianSums(sorted);
    for (let y = -60; y < 60; y += 0.37) {
      const logWeights = centres.map((centre) => -0.5 * (y - centre) ** 2);
      const most = Math.max(...logWeights);
      const expected = most + Math.log(logWeights.reduce((sum, each) => sum + Math.exp(each - most), 0));
      // A thousand kernels that are left out can add up to this.
      for (const sum of [tuned(y), logGaussianSum(sorted, y)])
        assertClose(sum, expected, 0, `at ${y}`, 1000 * Math.exp(-20));
    }
  }
});

test("the beta function's continued fraction is jstat's, over the range of Student's t", () => {
  for (const degrees of [2.05, 3, 7, 30, 500]) {
    for (let t = 0.01; t < 1e4; t *= 1.3) {
      const [x, half] = [degrees / (degrees + t * t), degrees / 2];
      const numbers = x < (half + 1) / (half + 2.5) ? [x, half, 0.5] : [1 - x, 0.5, half];
      assertClose(betaFraction(...numbers), jStat.betacf(...numbers), 1e-12, `${degrees} at ${t}`);
    }
  }
});

test('the trigamma function has its closed forms', () => {
  assertClose(trigamma(0.5), Math.PI ** 2 / 2, 1e-11);
  for (let n = 1, expected = Math.PI ** 2 / 6; n < 40; expected -= 1 / (n++) ** 2)
    assertClose(trigamma(n), expected, 1e-10);
});

test("a density table's grid is even in asinh, and its likelihood is the sum of its densities", () => {
  const table = new DensityTable(NODES.map((x) => -2 * Math.log1p((x - 0.3) ** 2)));
  const logDensity = (x) => table.logDensityAt(190 + Math.asinh(x / 2) / 0.04);
  const z = Float64Array.of(-1e5, -1900, -7.3, -0.01, 0, 0.4, 55, 2100);
  const byZ = new Float64Array(z.length);
  assertClose(
    table.logLikelihood(z, byZ),
    z.reduce((sum, x) => sum + logDensity(x), 0),
    1e-13,
  );
  z.forEach((x, i) => {
    const step = 1e-6 * (1 + Math.abs(x));
    assertClose(byZ[i], (logDensity(x + step) - logDensity(x - step)) / (2 * step), 1e-5, `at ${x}`);
    assertClose(pointAt(positionOf(x)), x, 1e-13, `at ${x}`, 1e-14);
  });
});
