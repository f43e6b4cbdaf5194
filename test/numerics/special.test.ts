import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { andersonDarling, andersonDarlingTail } from '#src/numerics/anderson-darling.js';
import { mean, sampleVariance, sumOfLogs } from '#src/numerics/moments.js';
import { seededRandom } from '#src/numerics/random.js';
import { chiSquareSurvival, digamma, normalCdf, normalQuantile } from '#src/numerics/special.js';
import { assertClose, reference, SEEDED } from '../support/assertions.ts';

const laws = reference('laws');

test('special functions match scipy, far into the tails', () => {
  for (const [x, expected] of laws.normalCdf) assertClose(normalCdf(x), expected, 1e-9, `cdf ${x}`);
  for (const [p, expected] of laws.normalQuantile)
    assertClose(normalQuantile(p), expected, 1e-9, `quantile ${p}`);
  for (const [x, df, expected] of laws.chiSquareSurvival)
    assertClose(chiSquareSurvival(x, df), expected, 1e-8, `chi ${x}`);
  for (const [x, expected] of laws.digamma) assertClose(digamma(x), expected, 1e-10, `digamma ${x}`);
});

test('the normal quantile undoes the cdf', () => {
  fc.assert(
    fc.property(fc.double({ min: -35, max: 4, noNaN: true }), (x) =>
      assertClose(normalQuantile(normalCdf(x)), x, 1e-9, '', 1e-9),
    ),
    SEEDED,
  );
});

test('A² and its tail integral match scipy', () => {
  const { sorted, whole, lowerTenth } = laws.andersonDarling;
  assertClose(andersonDarling(sorted), whole, 1e-10);
  assertClose(
    andersonDarlingTail(
      sorted.filter((u) => u < 0.1),
      sorted.length,
      0.1,
    ),
    lowerTenth,
    1e-8,
  );
});

test('the two halves of the tail integral add up to A²', () => {
  const samples = fc.array(
    fc.integer({ min: 1, max: 99_999 }).map((n) => n / 100_000),
    { minLength: 1, maxLength: 80 },
  );
  fc.assert(
    fc.property(samples, (sample) => {
      const sorted = sample.toSorted((a, b) => a - b);
      const upper = sorted
        .filter((u) => u >= 0.5)
        .map((u) => 1 - u)
        .reverse();
      const halves = [sorted.filter((u) => u < 0.5), upper].map((half) =>
        andersonDarlingTail(half, sorted.length, 0.5),
      );
      assertClose(halves[0] + halves[1], andersonDarling(sorted), 1e-8);
    }),
    SEEDED,
  );
});

test('logs summed in blocks equal logs summed one by one', () => {
  fc.assert(
    fc.property(fc.array(fc.double({ min: 1e-20, max: 1e20, noNaN: true }), { maxLength: 50 }), (values) => {
      const plain = values.reduce((sum, value) => sum + Math.log(value), 0);
      assertClose(sumOfLogs(Float64Array.from(values), values.length), plain, 1e-12, '', 1e-11);
    }),
    SEEDED,
  );
});

test('seeded draws repeat, differ by seed and follow their laws', () => {
  const draws = (seed, kind) => Array.from({ length: 20_000 }, seededRandom(seed)[kind]);
  assert.deepEqual(draws(1, 'normal'), draws(1, 'normal'));
  assert.notEqual(draws(1, 'uniform')[0], draws(2, 'uniform')[0]);
  assertClose(mean(draws(3, 'normal')), 0, 0, 'mean', 0.03);
  assertClose(sampleVariance(draws(3, 'normal')), 1, 0.04);
  // The 0.1% point of A² is 6.
  assert.ok(andersonDarling(Float64Array.from(draws(4, 'uniform')).sort()) < 6);
  assert.ok(
    andersonDarling(Float64Array.from(draws(5, 'cauchy'), (x) => 0.5 + Math.atan(x) / Math.PI).sort()) < 6,
  );
});
