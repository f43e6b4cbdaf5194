import assert from 'node:assert/strict';
import { test } from 'node:test';
import { multivariateObjective } from '#src/fitting/multivariate-fit.js';
import { fitMultivariateGarch, InputError } from '#src/index.js';
import { seededRandom } from '#src/numerics/random.js';
import { simulate, THREE_SERIES } from '../../dist/bench/papers/lepeltier-simulations.js';
import { rankCorrelation, signedRankPValue } from '../../dist/bench/papers/ranks.js';
import { assertClose, assertGradient, reference } from '../support/assertions.ts';
import { readBars, returnsOf, SP500, slow } from '../support/data.ts';

const expected = reference('learning');
const returns = returnsOf(readBars(SP500));
const pair = {
  A: returns.slice(1500, 2500).map((r) => 100 * r),
  B: returns.slice(1501, 2501).map((r, t) => 100 * (r + 0.5 * returns[3000 + t])),
};

test('the gradient matches finite differences', () => {
  const objective = multivariateObjective([pair.A, pair.B].map((series) => Float64Array.from(series)));
  assertGradient(objective, [0.05, 0.1, 0.03, 0.7, 0.1, 0.08, 0.02, 0.06, 0.2, 0.65]);
});

test("the fit is scipy's, and follows each series' own units", () => {
  const { omega, alpha, beta, logLikelihood } = fitMultivariateGarch(pair);
  assertClose(logLikelihood, expected.multivariate.logLikelihood, 1e-7);
  [omega, alpha, beta]
    .flat(2)
    .forEach((value, i) => assertClose(value, expected.multivariate.params[i], 0, `parameter ${i}`, 1e-4));
  const scaled = fitMultivariateGarch({ A: pair.A, B: pair.B.map((r) => r / 100) });
  assertClose(scaled.alpha[0][1], 1e4 * alpha[0][1], 1e-6);
  assertClose(scaled.forecast().B.var(0.99), fitMultivariateGarch(pair).forecast().B.var(0.99) / 100, 1e-6);
});

test(
  "it recovers Lepeltier's three series, whose later PITs pass, and those of another process fail",
  slow(),
  () => {
    const random = seededRandom(1);
    const paths = simulate(THREE_SERIES, 24_000, () => random.normal());
    const named = (change) => Object.fromEntries(paths.map((path, i) => ['XYZ'[i], change(path)]));
    const fitted = fitMultivariateGarch(named((path) => path.slice(0, 20_000)));
    fitted.alpha
      .flat()
      .forEach((value, i) => assertClose(value, THREE_SERIES.alpha.flat()[i], 0, `alpha ${i}`, 0.02));
    // Each row's betas are well determined in their sum, and poorly one by one.
    const sum = (row) => row.reduce((a, b) => a + b);
    fitted.beta.forEach((row, i) => assertClose(sum(row), sum(THREE_SERIES.beta[i]), 0, `betas ${i}`, 0.08));

    const pValues = (later) =>
      Object.values(fitted.check(later)).map(({ tests }) => tests.andersonDarling.pValue);
    assert.ok(pValues(named((path) => path.slice(20_000))).every((p) => p > 0.01));
    assert.ok(pValues(named((path) => path.slice(20_000).map((r) => 2 * r))).every((p) => p < 1e-6));
  },
);

test("a later day's PIT is that of the forecast before it, and a shock to one series reaches the other", () => {
  const fitted = fitMultivariateGarch(pair);
  const { pit } = fitted.check({ B: [9, 0], A: [0.5, -1] }).A;
  assert.equal(pit[1], fitted.forecast({ A: [0.5], B: [9] }).A.cdf(-1));
  const [calm, shaken] = [0, 9].map((move) => fitted.forecast({ A: [0.5], B: [move] }).A.volatility ** 2);
  assertClose(shaken - calm, 81 * expected.multivariate.params[3], 0.01);
});

test('wrong input is named', () => {
  const fitted = fitMultivariateGarch(pair);
  for (const [call, message] of [
    [() => fitMultivariateGarch([pair.A, pair.B]), /as an object/],
    [() => fitMultivariateGarch({ A: pair.A }), /2 to 6 series/],
    [() => fitMultivariateGarch({ ...pair, C: null }), /C's returns are not a list/],
    [() => fitMultivariateGarch({ ...pair, B: pair.B.slice(1) }), /A has 1000 returns and B 999/],
    [() => fitMultivariateGarch({ ...pair, B: pair.B.with(7, NaN) }), /B's return at index 7/],
    [
      () => fitMultivariateGarch({ ...pair, B: pair.B.map(() => 0) }),
      /B cannot be fitted: the returns do not vary/,
    ],
    [() => fitMultivariateGarch({ A: pair.A.slice(0, 99), B: pair.B.slice(0, 99) }), /at least 250/],
    [() => fitted.forecast({ A: [1] }), /the fit is of A, B, and the later returns of A/],
    [() => fitted.check({ A: [], B: [] }), /days after the fitted ones/],
  ])
    assert.throws(
      call,
      (error) => error instanceof InputError && message.test(error.message),
      String(message),
    );
});

test("the studies' rank statistics are scipy's, with ties", () => {
  const [a, b] = [0, 200].map((from) =>
    returns.slice(from, from + 200).map((r) => Math.round(1000 * Math.abs(r))),
  );
  assertClose(signedRankPValue(a, b), expected.wilcoxon, 1e-9);
  assertClose(rankCorrelation(a, b), expected.spearman, 1e-9);
});
