import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { normalLaw } from '#src/distributions/normal.js';
import { piecewiseLaw } from '#src/distributions/piecewise.js';
import { recalibrated, withPit } from '#src/distributions/recalibrated.js';
import { empiricalTail, evtTail, pooledTail } from '#src/distributions/sample-tails.js';
import { skewTLaw } from '#src/distributions/skew-t.js';
import { stableFamily } from '#src/distributions/stable.js';
import { seededRandom } from '#src/numerics/random.js';
import { assertClose, reference, SEEDED } from '../support/assertions.ts';

const { evt, stable } = reference('laws');
const lawOn = (tail, sample) => piecewiseLaw(tail.shapeOf(Float64Array.from(sample)));

/** The tail means are the means of the quantiles, and the density is the slope of the cdf. */
function assertCoherent(law, p) {
  assertClose(law.cdf(law.quantile(p)), p, 1e-6, 'cdf');
  const grid = Array.from({ length: 3000 }, (_, i) => (i + 0.5) / 3000);
  const meanOf = (quantileAt) =>
    grid.reduce((sum, s) => sum + (3 * s * s * quantileAt(Math.max(1e-15, p * s ** 3))) / grid.length, 0);
  assertClose(
    law.lowerTailMean(p),
    meanOf((u) => law.quantile(u)),
    2e-3,
    'lower',
    2e-3,
  );
  assertClose(
    law.upperTailMean(p),
    meanOf((u) => law.quantile(1 - u)),
    2e-3,
    'upper',
    2e-3,
  );
  const step = 1e-5 * Math.min(p, 1 - p);
  assertClose(
    Math.exp(law.logDensity(law.quantile(p))),
    (2 * step) / (law.quantile(p + step) - law.quantile(p - step)),
    0.01,
    'density',
  );
}

test("evt matches scipy's generalised Pareto law, and empirical numpy's quantiles", () => {
  assertClose(-lawOn(evtTail, evt.sample).quantile(0.01), evt.var, 1e-5);
  assertClose(-lawOn(evtTail, evt.sample).lowerTailMean(0.01), evt.es, 1e-5);
  for (const [p, expected] of evt.empirical)
    assertClose(lawOn(empiricalTail, evt.sample).quantile(p), expected, 1e-9);
});

test('sampled laws are coherent and allow any loss, on thin, heavy and heaped samples', () => {
  const draws = {
    thin: (random) => random.uniform() * 3 - 1.5,
    heavy: (random) => random.normal() / Math.sqrt(0.05 + random.uniform()),
    heaped: (random) => (random.uniform() < 0.6 ? 0 : Math.round(3 * random.normal())),
  };
  const probabilities = fc.constantFrom(0.000013, 0.00031, 0.0103, 0.2017, 0.6113, 0.9707);
  fc.assert(
    fc.property(
      fc.constantFrom(empiricalTail, evtTail, pooledTail),
      fc.constantFrom(...Object.keys(draws)),
      fc.integer({ min: 50, max: 600 }),
      probabilities,
      (tail, kind, size, p) => {
        const random = seededRandom(size);
        const law = lawOn(
          tail,
          Array.from({ length: size }, () => draws[kind](random)),
        );
        assertCoherent(law, p);
        assert.ok(Number.isFinite(law.logDensity(-50) + law.logDensity(50)));
      },
    ),
    { ...SEEDED, numRuns: 120 },
  );
});

test('the pooled tail misses a true quantile by less than evt does', () => {
  const truth = skewTLaw(5.5, 0);
  const random = seededRandom(2);
  const samples = Array.from({ length: 100 }, () =>
    Array.from({ length: 300 }, () => truth.quantile(random.uniform())),
  );
  const error = (tail) =>
    samples.reduce(
      (sum, sample) => sum + (lawOn(tail, sample).quantile(0.01) - truth.quantile(0.01)) ** 2,
      0,
    );
  assert.ok(error(pooledTail) < 0.6 * error(evtTail));
});

test("the stable tail is scipy's law at the scale 1/√2", () => {
  const { index, skew, x, cdf } = stable[2];
  for (const i of [1, 3, 4, 6])
    assertClose(stableFamily.law([index, skew]).cdf(x[i] / Math.SQRT2), cdf[i], 1e-4);
});

test('recalibration turns a normal law toward the heavy-tailed one that its PITs came from', () => {
  const truth = skewTLaw(4, -0.3);
  const random = seededRandom(6);
  let counts = [];
  assert.equal(recalibrated(normalLaw, counts), normalLaw);
  for (let day = 0; day < 40_000; day++)
    counts = withPit(counts, normalLaw.cdf(truth.quantile(random.uniform())), 20_000);
  const law = recalibrated(normalLaw, counts);
  for (const p of [0.0103, 0.0257, 0.9707]) {
    assertCoherent(law, p);
    assertClose(law.quantile(p), truth.quantile(p), 0.05);
  }
  assert.ok(Math.abs(normalLaw.quantile(0.0103) / truth.quantile(0.0103) - 1) > 0.2);
});
