import assert from 'node:assert/strict';
import { test } from 'node:test';
import { skewTLaw } from '#src/distributions/skew-t.js';
import { backtest, fit } from '#src/index.js';
import { gammaRegression, crossProducts } from '#src/numerics/gamma-regression.js';
import { seededRandom } from '#src/numerics/random.js';
import { assertClose, assertSameList, reference } from '../support/assertions.ts';
import { dataPath, dateAfter, needsData, readBars, returnsOf, slow, SP500 } from '../support/data.ts';
import { barMessages, Driver, ofType } from '../support/engine.ts';

const sp500 = readBars(SP500);
const meanFz0 = (results, model) =>
  results.filter((result) => result.model === model).reduce((sum, { scores }) => sum + scores.fz0 / 2, 0);

test('the range forecast follows its recursion, written out plainly', () => {
  const bars = sp500.slice(3000, 3601);
  const fitted = fit('range', bars.slice(0, 501));
  const { omega, alpha, gammaDown, gammaUp, beta, phi } = fitted.params;
  const returns = [...returnsOf(bars)];
  const variances = bars
    .slice(1)
    .map(({ open, high, low, close }, t) =>
      high - low === Math.abs(close - open)
        ? returns[t] ** 2
        : Math.log(open / bars[t].close) ** 2 +
          0.5 * Math.log(high / low) ** 2 -
          (2 * Math.LN2 - 1) * Math.log(close / open) ** 2,
    );
  const average = (values) => values.reduce((a, b) => a + b) / values.length;
  const window = returns.slice(0, 500);
  const variance = average(window.map((r) => (r - average(window)) ** 2));
  const sizes = variances.map((x) => Math.sqrt((x * variance) / average(variances.slice(0, 500))));
  let [sigma, q] = [Math.sqrt(variance), average(sizes.slice(0, 20))];
  returns.forEach((r, t) => {
    q = 0.98 * q + 0.02 * sizes[t];
    sigma = omega + alpha * sizes[t] + (r < 0 ? gammaDown : gammaUp) * Math.abs(r) + beta * sigma + phi * q;
  });
  assertClose(fitted.forecast(bars.slice(501)).volatility, sigma, 1e-9);
  assert.ok(alpha > 0.05);
});

test(
  "the range model scores as its Python version does, and the ensemble beats it and arch's GJR",
  slow(needsData()),
  async () => {
    const { file, bars: count, level, fz0 } = reference('range-scores');
    const bars = readBars(dataPath(file)).slice(-count);
    const { results } = await backtest(
      { symbol: 'aex', bars },
      { models: ['range', 'ensemble'], levels: [level], workers: 1 },
    );
    assertClose(meanFz0(results, 'range'), fz0.range, 0, 'range', 1e-5);
    assert.ok(meanFz0(results, 'ensemble') < Math.min(fz0.range, fz0.archGjr - 0.03));
  },
);

test('the gamma regression recovers its weights, and a firm prior holds them', () => {
  const random = seededRandom(4);
  const rows = Float64Array.from({ length: 3 * 5000 }, (_, at) => (at % 3 === 0 ? 1 : random.normal()));
  const targets = Float64Array.from(
    { length: 5000 },
    (_, t) => 2 * random.uniform() * Math.exp(0.2 + 0.5 * rows[3 * t + 1] - 0.3 * rows[3 * t + 2]),
  );
  const weightsAt = (precision) =>
    gammaRegression(rows, crossProducts(rows, 3), targets, {
      centre: [0, 0, 0.1],
      precision: [
        [0, 0, 0],
        [0, 0, 0],
        [0, 0, precision],
      ],
    });
  weightsAt(0).forEach((weight, i) => assertClose(weight, [0.2, 0.5, -0.3][i], 0, `weight ${i}`, 0.03));
  assertClose(weightsAt(1e7)[2], 0.1, 0.01);
});

const closeOnly = ({ date, close }) => ({ date, close });
const DEGRADED = {
  'closes alone': closeOnly,
  'opens that repeat the last close': (bar, day, bars) => ({
    ...bar,
    open: bars[Math.max(0, day - 1)].close,
  }),
  'opens that repeat the close': (bar) => ({ ...bar, open: bar.close }),
  'no range beyond open and close': (bar) => ({
    ...bar,
    high: Math.max(bar.open, bar.close),
    low: Math.min(bar.open, bar.close),
  }),
  'ranges that begin halfway': (bar, day) => (day < 1300 ? closeOnly(bar) : bar),
  'ranges that end halfway': (bar, day) => (day < 1300 ? bar : closeOnly(bar)),
};

for (const [name, degrade] of Object.entries(DEGRADED)) {
  test(`on ${name}, the ensemble keeps its coverage and beats RiskMetrics`, async () => {
    const bars = sp500.slice(-2400).map(degrade);
    const { results } = await backtest(
      { symbol: 'X', bars },
      { models: ['ensemble', 'riskmetrics'], levels: [0.975], refitEvery: 50, workers: 0 },
    );
    for (const { tests, fallbackDays } of results.slice(0, 2))
      assert.ok(tests.uc.pValue > 0.01 && fallbackDays === undefined, `uc p ${tests.uc.pValue}`);
    assert.ok(meanFz0(results, 'ensemble') < meanFz0(results, 'riskmetrics') - 0.03);
  });
}

test("the ensemble's forecasts depend on neither the symbol nor the dates", async () => {
  const bars = sp500.slice(0, 280);
  const risks = async (series, symbol) =>
    ofType(await new Driver({ models: ['ensemble'] }).send(barMessages(series, symbol)), 'forecast').map(
      ({ risk }) => risk,
    );
  assertSameList(
    await risks(
      bars.map((bar, day) => ({ ...bar, date: dateAfter('1987-03-05', 2 * day) })),
      'OTHER',
    ),
    await risks(bars, 'X'),
  );
});

test('recalibration mends the coverage of normal tails, and survives restarts', async () => {
  const models = ['riskmetrics', 'riskmetrics:recalibrated'];
  const [truth, random] = [skewTLaw(3.5, 0), seededRandom(1)];
  let close = 100;
  const bars = Array.from({ length: 5000 }, (_, day) => ({
    date: dateAfter('2000-01-01', day),
    close: (close *= Math.exp(0.01 * truth.quantile(random.uniform()))),
  }));
  const { results } = await backtest({ symbol: 'X', bars }, { models, levels: [0.99] });
  assert.deepEqual(
    results.map(({ tests }) => tests.uc.pValue > 0.01),
    [false, false, true, true],
  );

  const whole = await new Driver({ models }).send(barMessages(sp500.slice(0, 200)));
  const driver = new Driver({ models });
  const parts = [
    ...(await driver.send(barMessages(sp500.slice(0, 120)))),
    ...(await driver.restart().send(barMessages(sp500.slice(120, 200)))),
  ];
  assertSameList(parts, whole);
});
