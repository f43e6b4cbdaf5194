import assert from 'node:assert/strict';
import { test } from 'node:test';
import { empiricalTail } from '#src/distributions/sample-tails.js';
import { normalLaw } from '#src/distributions/normal.js';
import { sampleRisk } from '#src/engine/forecast/horizon.js';
import { fitModel } from '#src/fitting/fit-model.js';
import { DEFAULT_SEARCH } from '#src/fitting/pareto-fit.js';
import { filterReturns, lawOf } from '#src/models/fitted.js';
import { horizonSample } from '#src/models/simulation/horizon-sample.js';
import { filterStateOf } from '#src/models/simulation/filter-state-of.js';
import { pathReturns, SHUT } from '#src/models/simulation/paths.js';
import { cellOf, shockGrid } from '#src/models/simulation/shock-grid.js';
import { standardisedDays } from '#src/models/simulation/standardised-days.js';
import { modelNamed } from '#src/models/names.js';
import { seriesOfReturns, sliceSeries } from '#src/models/series.js';
import { lowerTails, weightBelow } from '#src/numerics/weighted-sample.js';
import { assertClose, reference } from '../support/assertions.ts';
import { readBars, SP500 } from '../support/data.ts';
import { assertCarriesToTheDigit, assertStepsAsItFilters, seriesOf } from './stepping.ts';

const bars = readBars(SP500);
const whole = seriesOf(bars);
const series = sliceSeries(whole, 1500, 2000);
const TEN_DAYS = { horizon: 10, horizonPaths: 10_000, seed: 1 };
const PRECISE = { ...TEN_DAYS, horizonPaths: 100_000 };

const fitOf = (name, days = series) => fitModel(modelNamed(name), days, DEFAULT_SEARCH).fit;
const givenFit = (params, observations = 500) => ({ params, observations, presampleVariance: 1e-4 });
const sampleOf = (name, fit, simulation, days = series) =>
  horizonSample(modelNamed(name), fit, days, lawOf(modelNamed(name), fit), simulation);
const expectation = ({ values, weights }, of) =>
  values.reduce((sum, value, i) => sum + weights[i] * of(value), 0);

function assertRisk(actual, expected, tolerance, label) {
  assert.equal(actual.length, expected.length);
  expected.forEach((figure, i) => {
    for (const name of ['var', 'es'])
      assertClose(
        actual[i][name],
        figure[name],
        tolerance,
        `${label} ${figure.level} ${figure.side} ${name}`,
      );
  });
}

test('weighted tails split the value that they end on, and ties', () => {
  const sample = {
    values: Float64Array.of(3, -1, -4, -1, 0),
    weights: Float64Array.of(0.4, 0.1, 0.1, 0.2, 0.2),
  };
  const tails = lowerTails(sample, [0.2, 0.05, 0.5]);
  assert.deepEqual(
    tails.map(({ quantile }) => quantile),
    [-1, -4, 0],
  );
  [-0.5 / 0.2, -4, -0.7 / 0.5].forEach((mean, i) => assertClose(tails[i].mean, mean, 1e-12));
  assertClose(weightBelow(sample, -1), 0.25, 1e-12);
});

test('steps as it filters with long lags, a mean at its bound, a mean under the ensemble, and days without a range', () => {
  const crash = seriesOf(
    bars
      .slice(1900, 2230)
      .map((bar, i) => (i % 4 ? bar : { ...bar, open: bar.close, high: bar.close, low: bar.close })),
  );
  const lags = { mu: 3e-4, ar1: -0.2, ar2: 0.1, ma1: 0.05, ma2: -0.1, ma3: 0.07, omega: 3e-6 };
  const weights = { alpha: 0.02, alpha2: 0.03, alpha3: 0.01, gamma: 0.05, gamma2: 0.02, gamma3: 0.04 };
  const fit = givenFit({ ...lags, ...weights, beta: 0.4, beta2: 0.2, beta3: 0.1, beta4: 0.15 }, 250);
  for (const filter of ['gjr(3,4)', 'gjr(3,2)', 'garch(2,0)', 'power-garch(2,3)'])
    assertStepsAsItFilters(modelNamed(`arma(2,3)+${filter}`), fit, crash, 290);
  for (const name of ['ar(1)+ensemble', 'ar(1)+range'])
    assertStepsAsItFilters(modelNamed(name), fitOf(name, sliceSeries(crash, 0, 250)), crash, 290);
});

test('carries through real days to the digit with long lags, and with a mean under the range models', () => {
  const crash = bars.slice(1900, 2230);
  const lags = { mu: 3e-4, ar1: -0.2, ar2: 0.1, ar3: 0.03, ma1: 0.05, ma2: -0.1, ma3: 0.07, omega: 3e-6 };
  const weights = { alpha: 0.02, alpha2: 0.03, alpha3: 0.01, gamma: 0.05, gamma2: 0.02, gamma3: 0.04 };
  const fit = givenFit({ ...lags, ...weights, beta: 0.4, beta2: 0.2, beta3: 0.1, beta4: 0.15 }, 250);
  for (const name of ['arma(2,3)+gjr(3,4)', 'arma(3,1)+gjr(3,2)', 'ar(2)+garch(2,0)', 'power-garch(2,3)'])
    assertCarriesToTheDigit(modelNamed(name), fit, crash);
  for (const name of ['ar(1)+ensemble', 'ar(1)+range'])
    assertCarriesToTheDigit(modelNamed(name), fitOf(name, seriesOf(crash.slice(0, 251))), crash);
});

test('the shocks of the fitted days are the sample behind the empirical tail', () => {
  const fit = fitOf('ar(1)+gjr:empirical');
  const { shocks } = standardisedDays(modelNamed('ar(1)+gjr:empirical'), fit, sliceSeries(whole, 1500, 2015));
  assert.equal(shocks.length, 515);
  empiricalTail
    .shapeOf(shocks.subarray(0, 500))
    .points.forEach((point, i) => assertClose(point, fit.sampleShape.points[i], 1e-9, `knot ${i}`, 1e-12));
});

test('a path through the real next days has their return, and a shut day changes nothing', () => {
  const [model, fit] = [modelNamed('ensemble'), fitOf('ensemble')];
  const days = standardisedDays(model, fit, sliceSeries(whole, 1500, 2003));
  const draws = Int32Array.from([
    ...[500, 501, 502, SHUT, SHUT],
    ...[SHUT, 500, SHUT, 501, 502],
    ...[SHUT, SHUT, SHUT, SHUT, SHUT],
  ]);
  const [early, late, none] = pathReturns(filterStateOf(model, fit, series), days, draws, 5);
  assertClose(early, Math.log(bars[2003].close / bars[2000].close), 1e-10);
  assert.deepEqual([late, none], [early, 0]);
});

test('draws, days and states that do not fit are refused', () => {
  const [model, fit] = [modelNamed('riskmetrics'), givenFit({})];
  const [state, days] = [filterStateOf(model, fit, series), standardisedDays(model, fit, series)];
  const one = Int32Array.of(0);
  for (const index of [500, -2])
    assert.throws(() => pathReturns(state, days, Int32Array.of(index), 1), /none of the 500 days/);
  assert.throws(() => pathReturns(state, days, Int32Array.of(0, 1, 2), 2), /whole number of paths/);
  assert.throws(() => pathReturns(state, { ...days, gaps: one }, one, 1), /as many gaps/);
  assert.throws(() => pathReturns({ ...state, format: 2 }, days, one, 1), /format 2/);
  assert.throws(
    () => pathReturns(state, { ...days, shocks: days.shocks.map(() => NaN) }, one, 1),
    /not finite/,
  );
});

test('a shock takes the range of the past day of its rank, stretched if the move is large', () => {
  const past = {
    shocks: Float64Array.of(2, -2, 0.1),
    gaps: Float64Array.of(0.5, 0.6, 0.7),
    ranges: Float64Array.of(1, 3, 0.4),
  };
  const grid = shockGrid(normalLaw, past);
  for (const [score, gap, range] of [
    [-4, 1.2, 6],
    [0, 0.7, 0.4],
    [3, 0.75, 1.5],
  ]) {
    assertClose(grid.gaps[cellOf(score)], gap, 1e-3);
    assertClose(grid.ranges[cellOf(score)], range, 1e-3);
  }
});

test('with a constant variance the figures are those of a normal sum', () => {
  const fit = givenFit({ mu: 0.001, omega: 1e-4, alpha: 0, beta: 0 });
  // scipy's norm.ppf(level) and norm.pdf of it over 1 - level.
  const normal = [
    [0.9999, 3.719016, 3.95848],
    [0.99, 2.326348, 2.665214],
    [0.95, 1.644854, 2.062713],
  ];
  const deviation = 0.01 * Math.sqrt(10);
  const expected = normal.flatMap(([level, z, tailMean]) =>
    [
      ['long', -0.01],
      ['short', 0.01],
    ].map(([side, drift]) => ({ level, side, var: drift + deviation * z, es: drift + deviation * tailMean })),
  );
  assertRisk(
    sampleRisk(sampleOf('garch:normal', fit, TEN_DAYS), [0.9999, 0.99, 0.95]),
    expected,
    0.01,
    'normal',
  );
});

test("the variance of the sum is GARCH's closed form, from far above and far below the long-run level", () => {
  for (const longRun of [1e-5, 2e-3]) {
    const fit = givenFit({ mu: 0, omega: 0.1 * longRun, alpha: 0.1, beta: 0.8, nu: 8 });
    const days = seriesOfReturns(new Float64Array(500).fill(0.02));
    const first = (0.1 * longRun + 0.1 * 0.02 ** 2) / (1 - 0.8);
    const expected = 10 * longRun + ((first - longRun) * (1 - 0.9 ** 10)) / (1 - 0.9);
    assertClose(
      expectation(sampleOf('garch:t', fit, PRECISE, days), (sum) => sum ** 2),
      expected,
      0.01,
    );
  }
});

test("the mean and variance of the sum are AR(1)'s closed forms", () => {
  const [mu, phi] = [0.001, 0.4];
  const sample = sampleOf(
    'ar(1)+garch:normal',
    givenFit({ mu, ar1: phi, omega: 1e-4, alpha: 0, beta: 0 }),
    PRECISE,
  );
  const longRun = mu / (1 - phi);
  const mean = 10 * longRun + ((series.returns.at(-1) - longRun) * phi * (1 - phi ** 10)) / (1 - phi);
  let variance = 0;
  for (let k = 1; k <= 10; k++) variance += 1e-4 * ((1 - phi ** k) / (1 - phi)) ** 2;
  assertClose(
    expectation(sample, (sum) => sum),
    mean,
    1e-3,
  );
  assertClose(
    expectation(sample, (sum) => (sum - mean) ** 2),
    variance,
    0.005,
  );
});

test("ten-day VaR and ES agree with arch's simulation forecast", () => {
  const { start, days, levels, cases } = reference('horizon');
  for (const { model, params, risk } of cases) {
    const sample = sampleOf(model, givenFit(params, days), PRECISE, sliceSeries(whole, start, start + days));
    assertRisk(sampleRisk(sample, levels), risk, 0.015, model);
  }
});

test('one simulated day gives the one-day figures, under light and very heavy tails', () => {
  for (const name of [
    'ensemble',
    'gjr:skewt',
    'kernel-garch',
    'garch:empirical',
    'garch:stable',
    'garch:t(2.1)',
  ]) {
    const fitted = fitOf(name);
    const fit =
      name === 'garch:stable' ? { ...fitted, params: { ...fitted.params, stableIndex: 1.5 } } : fitted;
    const { mean, volatility } = filterReturns(modelNamed(name), fit, series);
    const law = lawOf(modelNamed(name), fit);
    const levels = [0.999, 0.99, 0.95];
    const expected = levels.flatMap((level) => [
      {
        level,
        side: 'long',
        var: -mean - volatility * law.quantile(1 - level),
        es: -mean - volatility * law.lowerTailMean(1 - level),
      },
      {
        level,
        side: 'short',
        var: mean + volatility * law.quantile(level),
        es: mean + volatility * law.upperTailMean(1 - level),
      },
    ]);
    assertRisk(sampleRisk(sampleOf(name, fit, { ...TEN_DAYS, horizon: 1 }), levels), expected, 0.01, name);
  }
});

test('an explosive filter is held at ten times its volatility', () => {
  const model = modelNamed('zero+power-garch:normal');
  const fit = givenFit({ omega: 0, alpha: 2, beta: 0 });
  const state = filterStateOf(model, fit, seriesOfReturns(new Float64Array(500).fill(0.01)));
  const days = { shocks: Float64Array.of(1), gaps: Float64Array.of(1), ranges: Float64Array.of(0) };
  assertClose(
    pathReturns(state, days, new Int32Array(250), 250)[0],
    0.02 + 0.04 + 0.08 + 0.16 + 246 * 0.2,
    1e-10,
  );
});

test('ES settles from seed to seed under the heaviest stable tail', () => {
  const fit = givenFit({ mu: 0, omega: 2e-6, alpha: 0.08, beta: 0.9, stableIndex: 1.5, stableSkew: 0 });
  const shortfalls = [1, 2, 3, 4, 5].map(
    (seed) => sampleRisk(sampleOf('garch:stable', fit, { ...TEN_DAYS, seed }), [0.99])[0].es,
  );
  assert.ok(Math.max(...shortfalls) < 1.15 * Math.min(...shortfalls), shortfalls.join());
});
