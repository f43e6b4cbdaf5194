// What every model must do. A part added to the registry is covered without a line here.
// Run directly, it takes a regular expression that narrows it to some models.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { sampleRisk } from '#src/engine/forecast/horizon.js';
import { fitOrThrow } from '#src/fitting/fit-report.js';
import { DEFAULT_SEARCH } from '#src/fitting/pareto-fit.js';
import { fit } from '#src/index.js';
import { filterReturns, lawOf } from '#src/models/fitted.js';
import { modelNamed } from '#src/models/names.js';
import { FIT_METHODS, isFamily } from '#src/models/parts.js';
import { ALIASES, FILTERS, MEANS, MIXERS, TAILS } from '#src/models/registry.js';
import { horizonSample } from '#src/models/simulation/horizon-sample.js';
import { assertClose, assertFinite, assertSameList } from '../support/assertions.ts';
import { dateAfter, readBars, returnsOf, slow, SP500 } from '../support/data.ts';
import { barMessages, Driver, ofType } from '../support/engine.ts';
import { assertCarriesToTheDigit, assertStepsAsItFilters, seriesOf } from './stepping.ts';

/** An entry's name with the fewest 1s in brackets that it takes. */
const spelled = ([name, entry]) => {
  const numbers = [[], [1], [1, 1]].find((candidate) => entry.build(candidate) !== undefined);
  return numbers.length === 0 ? name : `${name}(${numbers})`;
};
const filters = Object.entries(FILTERS).map(spelled);
const mixers = Object.entries(MIXERS).map(spelled);
const tails = Object.entries(TAILS).map(spelled);
/** Committees are slow to train, and a tail meets the same code in each, so they share the tails among them. */
const committees = filters.filter((filter) => modelNamed(filter).filter.trainCommittee);
const tailsOf = (filter) =>
  tails.filter((_, i) => !committees.includes(filter) || filter === committees[i % committees.length]);
const names = [
  ...filters,
  ...mixers,
  ...Object.keys(ALIASES),
  'garch:normal:recalibrated',
  'experts-soft(3):recalibrated',
  'experts-soft(1):pareto',
  'mdn:pareto-paper',
  'ar(1)+psi-sigma',
  ...filters.flatMap((filter) => tailsOf(filter).map((tail) => `${filter}:${tail}`)),
  ...Object.entries(MEANS).map((mean) => `${spelled(mean)}+gjr:t`),
  ...FIT_METHODS.flatMap((method) => [`gjr(2,1):t(6):${method}`, `kernel-garch:${method}`]),
];

/** `npm run test:quick` takes each filter and alias but those that learn or choose, and each tail on one filter. */
const isQuick = (name) => {
  const { filter, mixer, candidates } = modelNamed(name);
  const isCostly = filter.trainCommittee || mixer || candidates.length > 0;
  return !isCostly && (!name.includes(':') || name.startsWith(`${filters[0]}:`));
};

const bars = readBars(SP500).slice(1900, 2200);
const mapPrices = (bar, change) => ({
  ...bar,
  ...Object.fromEntries(['open', 'high', 'low', 'close'].map((key) => [key, change(bar[key])])),
});
const SIMULATIONS = [1, 5].map((horizon) => ({ horizon, horizonPaths: 1000, seed: 1 }));
const longRisk = (forecast) => forecast.risk[0];

const isChosen = (name) => new RegExp(process.argv[2] ?? '').test(name);

// A mean is there so that the derivatives by the residuals count.
const likelihoods = [
  ...filters.map((filter) => `ar(1)+${filter}:t`),
  'arma(2,2)+gjr(2,3):t',
  ...Object.entries(MEANS).map((mean) => `${spelled(mean)}+gjr:t`),
  ...tails.map((tail) => `ar(1)+garch:${tail}`).filter((name) => isFamily(modelNamed(name).tail)),
];

for (const name of new Set(likelihoods.filter(isChosen))) {
  test(`the likelihood of ${name} has the filter's volatilities, and the gradient of finite differences`, () => {
    const series = seriesOf(bars);
    const { likelihood, scale, fitAt } = fitOrThrow(modelNamed(name), series, DEFAULT_SEARCH).diagnostics;
    const { model, family, returns, objective, pass } = likelihood;
    const x = [...model.mean.start(returns), ...model.filter.starts[0][0], ...family.start].map(
      (value, i) => value + 0.001 * (i + 1),
    );
    const gradient = [];
    objective(x, gradient);
    const likelihoodsOwn = pass.volatilities.slice();
    filterReturns(model, fitAt(x), series).volatilities.forEach((volatility, t) =>
      assertClose(scale * likelihoodsOwn[t], volatility, 1e-9, `day ${t}`),
    );
    // A law with a tolerance has only approximate derivatives by its shape.
    (family.tolerance ? likelihood.dynamicsOf(x) : x).forEach((value, i) => {
      const slope = (objective(x.with(i, value + 1e-6)) - objective(x.with(i, value - 1e-6))) / 2e-6;
      assertClose(gradient[i], slope, 1e-5, likelihood.parameters[i].name, 1e-5);
    });
  });
}

for (const name of names.filter(isChosen)) {
  describe(name, isQuick(name) ? {} : slow(), () => {
    const driver = () =>
      new Driver({
        models: [name],
        window: 250,
        refitEvery: 20,
        paretoGenerations: 60,
        paperGenerations: 60,
      });
    const eventsOf = (series) => driver().send(barMessages(series));
    let baseline;
    let plainDriver;
    const plain = () => (baseline ??= (plainDriver = driver()).send(barMessages(bars)));

    test('forecasts each day from its own fit, with ES at least VaR, and both rising with the level', async () => {
      const forecasts = ofType(await plain(), 'forecast').filter(({ warmingUp }) => !warmingUp);
      assert.equal(forecasts.length, 50);
      assertFinite(forecasts);
      for (const { risk, fallback } of forecasts) {
        assert.equal(fallback, undefined);
        assert.ok(risk.every((figure) => figure.es >= figure.var && figure.var > 0));
        assert.ok(risk.slice(2).every((figure, i) => figure.var < risk[i].var && figure.es < risk[i].es));
      }
    });

    test('does not look ahead, even when it is given the whole history at once', async () => {
      const altered = bars.map((bar, day) =>
        day > 270 ? mapPrices(bar, (price) => price * (1 + 0.05 * (day % 3))) : bar,
      );
      const events = await driver().send({ type: 'history', symbol: 'X', bars: altered });
      const early = (all) =>
        ofType(all, 'forecast')
          .filter(({ asOf }) => asOf >= bars[250].date && asOf <= bars[270].date)
          .map(({ risk }) => risk);
      assert.equal(early(events).length, 21);
      assertSameList(early(events), early(await plain()));
    });

    test('steps forward from a stored state through the real next days as it filters them', async () => {
      await plain();
      const [model, fitted] = [
        modelNamed(name),
        plainDriver.engine.symbols.get('X').state.models[0].active.fit,
      ];
      assertStepsAsItFilters(model, fitted, seriesOf(bars), 280);
      assertCarriesToTheDigit(model, fitted, bars);
    });

    test('simulates five days whose VaR is near √5 times that of one', async () => {
      await plain();
      const [model, { active }] = [modelNamed(name), plainDriver.engine.symbols.get('X').state.models[0]];
      const [one, five] = SIMULATIONS.map((simulation) => {
        const sample = horizonSample(model, active.fit, seriesOf(bars), lawOf(model, active.fit), simulation);
        return sampleRisk(sample, [0.95])[0].var;
      });
      assertClose(five, Math.sqrt(5) * one, 0.5);
    });

    test('gives the same answer at any price scale', async () => {
      const expected = ofType(await plain(), 'forecast');
      for (const factor of [3e-7, 7e5]) {
        const scaled = ofType(
          await eventsOf(bars.map((bar) => mapPrices(bar, (price) => price * factor))),
          'forecast',
        );
        expected.forEach(({ risk }, day) =>
          risk.forEach(({ es }, i) => assertClose(scaled[day].risk[i].es, es, 1e-6, `day ${day}`)),
        );
      }
    });

    test('scales with the returns', () => {
      const returns = returnsOf(bars);
      const [small, large] = [0.01, 100].map((factor) =>
        fit(
          name,
          returns.map((r) => r * factor),
          { paperGenerations: 60 },
        ),
      );
      assertClose(large.forecast().var(0.99), 1e4 * small.forecast().var(0.99), 1e-5);
    });

    test('gives the same events after saving and restoring, also with a fit pending', async () => {
      const interrupted = driver();
      const events = [];
      const cuts = [0, 30, 251, 271, 272, 300];
      for (let i = 1; i < cuts.length; i++)
        events.push(...(await interrupted.restart().send(barMessages(bars.slice(cuts[i - 1], cuts[i])))));
      assertSameList(events, await plain());
    });

    test('has a cdf, quantile, density and tail mean that agree', () => {
      const forecast = fit(name, returnsOf(bars), { paperGenerations: 60 }).forecast();
      for (const p of [1e-4, 0.01, 0.3, 0.5, 0.95, 0.9999])
        assertClose(forecast.cdf(forecast.quantile(p)), p, 1e-6, `at ${p}`);
      const [x, step] = [forecast.quantile(0.2), 1e-3 * forecast.volatility];
      assertClose(
        (forecast.cdf(x + step) - forecast.cdf(x - step)) / (2 * step),
        Math.exp(forecast.logDensity(x)),
        1e-3,
      );
      // ES is the mean of the VaRs beyond it; u = 0.025 s⁴ tames the end.
      const grid = Array.from({ length: 400 }, (_, i) => (i + 0.5) / 400);
      const meanVar = grid.reduce(
        (sum, s) => sum - (4 * s ** 3 * forecast.quantile(0.025 * s ** 4)) / grid.length,
        0,
      );
      assertClose(forecast.es(0.975), meanVar, 1e-3);
    });

    test('gives finite figures near zero on a flat series, and wakes when it moves', async () => {
      const flat = Array.from({ length: 280 }, (_, day) => ({
        date: dateAfter('2010-01-01', day),
        close: day < 279 ? 50 : 49,
      }));
      const events = await eventsOf(flat);
      assertFinite(events);
      const [before, after] = ofType(events, 'forecast').slice(-2).map(longRisk);
      assert.ok(before.var > 0 && before.es < 1e-5 && after.var > 0.005 && after.var < 0.1);
    });

    test('stays sane after a 50% fall, before and after a refit takes it in', async () => {
      const events = await eventsOf(
        bars.map((bar, day) => (day >= 260 ? mapPrices(bar, (price) => price / 2) : bar)),
      );
      assertFinite(events);
      const forecasts = ofType(events, 'forecast').filter(({ asOf }) => asOf >= bars[259].date);
      const fall = ofType(events, 'outcome').find(({ date }) => date === bars[260].date);
      assert.ok(longRisk(fall).exceeded && fall.pit < 1e-3);
      const [before, first, second] = forecasts.map(longRisk);
      if (modelNamed(name).filter === FILTERS.constant.build([]))
        assert.deepEqual([first.var, second.var], [before.var, before.var]);
      // With two shock lags, all the weight may be on the second.
      else assert.ok(Math.max(first.var, second.var) > 2 * before.var);
      assert.ok(forecasts.every((forecast) => longRisk(forecast).var > 0.01 && longRisk(forecast).es < 2));
    });
  });
}
