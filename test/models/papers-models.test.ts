// The committees, mixers and unconditional baselines, through the library and the engine.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { evolveFront } from '#src/fitting/evolution-strategy.js';
import { fitModel } from '#src/fitting/fit-model.js';
import { fitReport, pathOf } from '#src/fitting/fit-report.js';
import { DEFAULT_SEARCH } from '#src/fitting/pareto-fit.js';
import { fit } from '#src/index.js';
import { filterReturns, lawOf } from '#src/models/fitted.js';
import { horizonSample } from '#src/models/simulation/horizon-sample.js';
import { modelNamed } from '#src/models/names.js';
import { seriesOfReturns, sliceSeries } from '#src/models/series.js';
import { mean, meanSquare } from '#src/numerics/moments.js';
import { seededRandom } from '#src/numerics/random.js';
import { lowerTails } from '#src/numerics/weighted-sample.js';
import { assertClose, reference, SEEDED } from '../support/assertions.ts';
import { BookDriver } from '../support/books.ts';
import { readBars, returnsOf, SP500 } from '../support/data.ts';
import { barMessages, Driver, history, ofType } from '../support/engine.ts';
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

/** Its first stage has a constant volatility of 1%. */
function expertsFit(experts, gates) {
  const named = (names, rows) =>
    rows.flatMap((row, m) => row.map((value, i) => [`${names[i]}${m + 1}`, value]));
  const own = [
    ...named(['intercept', 'slope', 'sigma'], experts),
    ...named(['gateBias', 'gateSlope'], gates),
  ];
  const params = { mu: 0, omega: 1e-4, alpha: 0, beta: 0, ...Object.fromEntries(own) };
  return { params, observations: 500, presampleVariance: 1e-4 };
}

test("whatever the experts have learnt, VaR stays within bounds of the first stage's", () => {
  const number = (min, max) => fc.double({ min, max, noNaN: true });
  const expert = fc.tuple(number(-10, 10), number(-0.999, 0.999), number(0.1, 20));
  const gate = fc.tuple(number(-50, 50), number(-50, 50));
  const strategy = fc.constantFrom('soft', 'hard', 'collaborative');
  const property = fc.property(
    strategy,
    fc.tuple(expert, expert, expert),
    fc.tuple(gate, gate),
    number(-0.5, 0.5),
    (name, experts, gates, last) => {
      const [model, fitted] = [modelNamed(`experts-${name}(3)`), expertsFit(experts, gates)];
      const {
        mean: centre,
        volatility,
        mixture,
      } = filterReturns(model, fitted, seriesOfReturns(Float64Array.of(last)));
      const law = lawOf(model, fitted, mixture);
      for (const [sign, at] of [
        [-1, (level) => 1 - level],
        [1, (level) => level],
      ]) {
        const [at95, at99] = [0.95, 0.99].map(
          (level) => 100 * sign * (centre + volatility * law.quantile(at(level))),
        );
        assert.ok(
          at95 > 0.699 * 1.645 && at99 > 0.749 * 2.326 && at99 < 2.001 * 2.327,
          `${at95} and ${at99}`,
        );
      }
    },
  );
  fc.assert(property, SEEDED);
});

test('a crash on the last fitted day neither cancels a VaR nor blows it up', () => {
  const calm = returns.slice(0, 300);
  for (const name of ['experts-soft(2)', 'experts-hard(2)', 'experts-collaborative(3)']) {
    for (const crash of [-0.05, -0.1]) {
      const [own, first] = [name, 'garch:normal'].map((each) =>
        fit(each, calm.with(-1, crash)).forecast().var(0.99),
      );
      assert.ok(own > 0.7 * first && own < 2.1 * first, `${name} gives ${own} beside ${first}`);
    }
    // Here the first stage's own ES is already 46 deviations.
    assert.throws(() => fit(name, calm.with(-1, -0.7)), /cannot be fitted: its 99% ES is/);
  }
});

/** After a fall of 3% the wide expert is likely, and otherwise it is rare. */
const SWITCHING = expertsFit(
  [
    [0, 0, 0.9],
    [-0.5, 0, 2],
  ],
  [[3, 1]],
);

test("the first simulated day has that day's own mixture", () => {
  const model = modelNamed('experts-soft(2)');
  for (const last of [-0.03, 0]) {
    const series = seriesOfReturns(Float64Array.of(...returns.slice(0, 499), last));
    const { mean: centre, volatility, mixture } = filterReturns(model, SWITCHING, series);
    const simulation = { horizon: 1, horizonPaths: 50_000, seed: 1 };
    const sample = horizonSample(model, SWITCHING, series, lawOf(model, SWITCHING), simulation);
    const expected = centre + volatility * lawOf(model, SWITCHING, mixture).quantile(0.01);
    assertClose(lowerTails(sample, [0.01])[0].quantile, expected, 0.015);
  }
});

test("a one-position book maps its symbol's past PITs to the day's own mixture", async () => {
  const options = { models: ['experts-soft(2)'], window: 499, monitoredDays: 0, levels: [0.99] };
  const own = allBars.slice(1700, 2200);
  const events = await new BookDriver({ long: { X: 1e6 } }, options).send(history(own));
  const model = modelNamed(options.models[0]);
  const { pits } = pathOf(model, fitModel(model, seriesOf(own), DEFAULT_SEARCH).fit, seriesOf(own));
  // The fifth of 499 is at 1%.
  const expected = -1e6 * Math.expm1(fit(model.name, own).forecast().quantile(pits.sort()[4]));
  assertClose(ofType(events, 'forecast').at(-1).risk[0].var, expected, 1e-5);
});

test("a mixer's simulated days follow its own dynamics", () => {
  // Returns that are an AR(1) with slope 0.2, so two days have a variance of 1.2² + 1 times the shocks'.
  const model = modelNamed('experts-soft(1)');
  const fitted = expertsFit([[0, 0.2, 1.5]], []);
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
  const deleted = evolved.front.flatMap(absent);
  assert.ok(deleted.length > 0 && !deleted.some((name) => name.endsWith('bias')));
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
