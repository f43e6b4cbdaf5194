// The committees, mixers and unconditional baselines, through the library and the engine.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { evolveFront } from '#src/fitting/evolution-strategy.js';
import { fitModel } from '#src/fitting/fit-model.js';
import { fitReport } from '#src/fitting/fit-report.js';
import { DEFAULT_SEARCH } from '#src/fitting/pareto-fit.js';
import { fit } from '#src/index.js';
import { filterReturns, lawOf } from '#src/models/fitted.js';
import { horizonSample } from '#src/models/forward/horizon-sample.js';
import { modelNamed } from '#src/models/names.js';
import { seriesOfReturns, sliceSeries } from '#src/models/series.js';
import { mean, meanSquare } from '#src/numerics/moments.js';
import { seededRandom } from '#src/numerics/random.js';
import { assertClose, assertSameList, reference } from '../support/assertions.ts';
import { readBars, returnsOf, SP500 } from '../support/data.ts';
import { barMessages, Driver, ofType } from '../support/engine.ts';
import { seriesOf } from './stepping.ts';

const allBars = readBars(SP500);
const returns = returnsOf(allBars).slice(1500, 2500);
const bars = allBars.slice(1900, 2180);

test('`constant` has the sample mean and deviation, whatever comes after', () => {
  const fitted = fit('constant', returns);
  assertClose(fitted.params.mu, mean(returns), 0, 'mu', 1e-8);
  assertClose(fitted.forecast([-0.2]).volatility, Math.sqrt(meanSquare(returns, mean(returns))), 1e-6);
});

test("`pot` gives the paper's equation 9, as scipy works it out", () => {
  const forecast = fit('pot', returns).forecast();
  for (const [side, figures] of Object.entries(reference('learning').peaks)) {
    for (const { level, ...expected } of figures) {
      assertClose(forecast.var(level, side), expected.var, 1e-9, `${side} VaR`);
      // The long side's shape is negative, so its law would end. Its last thousandth goes on, which adds a little.
      const added = forecast.es(level, side) / expected.es - 1;
      assert.ok(
        side === 'long' ? added > 0 && added < 1e-3 : Math.abs(added) < 1e-9,
        `${side} ES is off by ${added}`,
      );
    }
  }
});

test('`pot` recovers a generalised Pareto tail', () => {
  const random = seededRandom(1);
  const sizeAt = (share) => (0.01 * (share ** -0.1 - 1)) / 0.1;
  const sample = Array.from({ length: 40_000 }, (_, t) => (t % 2 ? 1 : -1) * sizeAt(random.uniform()));
  const forecast = fit('pot', sample).forecast();
  for (const side of ['long', 'short']) assertClose(forecast.var(0.999, side), sizeAt(0.002), 0.05, side);
});

for (const name of ['psi-sigma', 'mlp', 'rnn', 'gp']) {
  test(`${name} is a committee of 20 that follows a simulated volatility more closely than RiskMetrics`, () => {
    const random = seededRandom(3);
    let logVolatility = 0;
    const truth = Float64Array.from(
      { length: 1200 },
      () => 0.01 * Math.exp((logVolatility = 0.95 * logVolatility + 0.15 * random.normal())),
    );
    const series = {
      returns: truth.map((volatility) => volatility * random.normal()),
      gaps: truth.map(() => 0),
      ranges: truth.map((volatility) => 0.7 * volatility * Math.exp(0.25 * random.normal())),
    };
    const [own, riskMetrics] = [`${name}:normal`, 'riskmetrics'].map(modelNamed).map((model) => {
      const fitted = fitModel(model, sliceSeries(series, 0, 600), DEFAULT_SEARCH).fit;
      const { volatilities } = filterReturns(model, fitted, series);
      const errors = truth.map((volatility, t) => Math.log(volatilities[t] / volatility)).subarray(600);
      return { ...fitted, bias: mean(errors), squaredError: meanSquare(errors) };
    });
    assert.equal(new Set(own.committee.map(String)).size, 20);
    assert.ok(
      own.squaredError < 0.5 * riskMetrics.squaredError && Math.abs(own.bias) < 0.1,
      JSON.stringify([own.bias, own.squaredError, riskMetrics.squaredError]),
    );
  });
}

test('a seed fixes what is learnt, and another seed changes it', () => {
  for (const name of ['psi-sigma', 'mlp', 'rnn', 'gp', 'mdn', 'experts-soft(3)']) {
    const [first, again, other] = [1, 1, 2].map((seed) =>
      fit(name, returns.slice(0, 250), { seed }).forecast().var(0.99),
    );
    assert.equal(again, first, name);
    assert.notEqual(other, first, name);
  }
});

test('experts work on the residuals of a normal GARCH, and their likelihood is that of their own forecasts', () => {
  const sample = returns.slice(0, 300);
  const [fitted, garch] = ['experts-soft(2)', 'garch:normal'].map((name) => fit(name, sample));
  for (const [name, value] of Object.entries(garch.params)) assert.equal(fitted.params[name], value);

  const { mu, omega, alpha, beta, ...p } = fitted.params;
  const density = (x, centre, deviation) =>
    Math.exp(-0.5 * ((x - centre) / deviation) ** 2) / deviation / Math.sqrt(2 * Math.PI);
  let variance = omega + (alpha + beta) * meanSquare(sample, mu);
  let [lag, logLikelihood] = [0, 0];
  for (const logReturn of sample) {
    const z = (logReturn - mu) / Math.sqrt(variance);
    const gate = 1 / (1 + Math.exp(-p.gateBias1 - p.gateSlope1 * lag));
    const [first, second] = [1, 2].map((m) =>
      density(z, p[`intercept${m}`] + p[`slope${m}`] * lag, p[`sigma${m}`]),
    );
    logLikelihood += Math.log((gate * first + (1 - gate) * second) / Math.sqrt(variance));
    [lag, variance] = [Math.max(-4, Math.min(4, z)), omega + alpha * (logReturn - mu) ** 2 + beta * variance];
  }
  assertClose(fitted.logLikelihood, logLikelihood, 1e-10);
});

test("each day's VaR, ES and PIT come from that day's own mixture, also when the levels change", async () => {
  for (const name of ['experts-soft(2)', 'mdn']) {
    const driver = new Driver({ models: [name], window: 250, refitEvery: 100, levels: [0.99] });
    const events = await driver.send(barMessages(bars.slice(0, -1)));
    events.push(...(await driver.restart({ levels: [0.9] }).send(barMessages(bars.slice(-1)))));
    const fitted = fit(name, bars.slice(0, 251));
    const shapes = ofType(events, 'outcome').map(({ return: logReturn, pit, risk }, day) => {
      const forecast = fitted.forecast(bars.slice(251, 251 + day));
      assertClose(pit, forecast.cdf(logReturn), 1e-12);
      for (const figure of risk) assertClose(figure.es, forecast.es(figure.level, figure.side), 1e-12);
      return ((forecast.quantile(0.01) - forecast.mean) / forecast.volatility).toFixed(6);
    });
    assert.ok(
      shapes.length === 29 && new Set(shapes).size > 25,
      `${name} has ${new Set(shapes).size} shapes`,
    );
  }
});

test('a freak expert cannot cancel the VaR', () => {
  const model = modelNamed('experts-hard(2)');
  const expert = { intercept1: 3, slope1: -0.9, sigma1: 0.1, gateBias1: -50, gateSlope1: -25 };
  const params = { mu: 0, omega: 1e-4, alpha: 0, beta: 0, ...expert, intercept2: 0, slope2: 0, sigma2: 1 };
  const series = seriesOfReturns(Float64Array.of(0, -0.3));
  const { mean: centre, volatility } = filterReturns(
    model,
    { params, observations: 1, presampleVariance: 1e-4 },
    series,
  );
  assertSameList([centre, volatility], [0.005, 0.005]);
});

test("a mixer's simulated days follow its own dynamics", () => {
  // Returns that are an AR(1) with slope 0.2, so two days have a variance of 1.2² + 1 times the shocks'.
  const model = modelNamed('experts-soft(1)');
  const params = { mu: 0, omega: 1e-4, alpha: 0, beta: 0, intercept1: 0, slope1: 0.2, sigma1: 1.5 };
  const fitted = { params, observations: 500, presampleVariance: 1e-4 };
  const series = seriesOfReturns(Float64Array.of(...returns.slice(0, 499), 0.02));
  const simulation = { horizon: 2, horizonPaths: 100_000, seed: 1 };
  const { values, weights } = horizonSample(model, fitted, series, lawOf(model, fitted), simulation);
  const [first, second] = [1, 2].map((power) =>
    values.reduce((sum, value, i) => sum + weights[i] * value ** power, 0),
  );
  assertClose(first, 0.02 * (0.2 + 0.04), 0.03);
  assertClose(second - first ** 2, 2.44 * 0.015 ** 2, 0.01);
});

test('`mdn:pareto-paper` evolves a front that is better calibrated than its start, and prunes the network', () => {
  const series = sliceSeries(seriesOf(allBars), 1500, 1900);
  const options = { ...DEFAULT_SEARCH, paperGenerations: 1500 };
  const [start, evolved] = ['mdn', 'mdn:pareto-paper'].map((name) =>
    fitReport(modelNamed(name), series, 100, options),
  );
  const scores = evolved.front.map(({ inSample }) => inSample);
  assert.ok(scores.length > 2 && evolved.front.filter(({ chosen }) => chosen).length === 1);
  assert.ok(
    scores
      .slice(1)
      .every(({ a2, logLikelihood }, i) => a2 < scores[i].a2 && logLikelihood < scores[i].logLikelihood),
  );
  assert.ok(scores[0].logLikelihood >= start.logLikelihood && scores.at(-1).a2 < 0.7 * start.inSample.a2);
  const absent = ({ params }) => Object.keys(params).filter((name) => params[name] === 0);
  assert.deepEqual(absent(start), []);
  assert.ok(absent(evolved).length > 0 && !absent(evolved).some((name) => name.endsWith('bias')));
});

test('mutations delete a harmful connection and add a missing one, and an absent one does not drift', () => {
  const tried = [];
  const front = evolveFront({
    start: [1, 0, 1],
    stepSizes: [0.3, 0.3, 0.3],
    connections: [0, 1],
    score(x) {
      tried.push(x);
      const cost = Number(x[0] !== 0) + (x[1] - 2) ** 2;
      return [cost, cost];
    },
    generations: 2000,
    steps: 'gaussian',
    random: seededRandom(1),
  });
  assert.equal(front[0].x[0], 0);
  assertClose(front[0].x[1], 2, 0.05);
  const addedShare = mean(tried.slice(-1000).map((x) => Number(x[0] !== 0)));
  assert.ok(addedShare > 0.05 && addedShare < 0.15 && tried.every((x) => x[2] !== 0));
});
