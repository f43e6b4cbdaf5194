import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { from, lastValueFrom, toArray } from 'rxjs';
import { reportText } from '#src/present/terminal/backtest-table.js';
import { forecastRows, openForecasts } from '#src/present/terminal/forecasts-file.js';
import { standingHorizon } from '#src/engine/forecast/horizon.js';
import { atHorizon } from '#src/evaluation/report.js';
import { backtest, riskEvents } from '#src/index.js';
import { assertClose, assertFinite, assertSameList } from '../support/assertions.ts';
import { csvRows, dateAfter, readBars, scratchFile, SP500 } from '../support/data.ts';
import { barMessages, Driver, history, ofType } from '../support/engine.ts';

// The days after the window hold the crash of October 2008.
const bars = readBars(SP500).slice(1920, 2215);
const ONE_DAY = { models: ['ensemble', 'gjr:t'], window: 250, levels: [0.99, 0.9], workers: 0 };
const OPTIONS = { ...ONE_DAY, horizon: 10, horizonPaths: 1000 };

const horizonsOf = (events) =>
  ofType(events, 'forecast').map(({ asOf, model, horizon }) => ({ asOf, model, horizon }));
const standing = ({ engine }) => {
  const { state } = engine.symbols.get('X');
  return state.models.map((model) => standingHorizon(engine.rules, state, model));
};
const once = (make) => {
  let made;
  return () => (made ??= make());
};
const live = once(() => lastValueFrom(from(barMessages(bars)).pipe(riskEvents(OPTIONS), toArray())));
const tested = once(() => backtest({ symbol: 'X', bars }, OPTIONS));

test('forecasts gain a horizon, and nothing else in the events or the state changes', async () => {
  const [plain, longer] = [new Driver(ONE_DAY), new Driver(OPTIONS)];
  const [before, after] = [await plain.send(barMessages(bars)), await longer.send(barMessages(bars))];
  assertSameList(
    after.map((event) => ({ ...event, horizon: undefined })),
    before,
  );
  assert.deepEqual(longer.records, plain.records);
  assert.deepEqual(standing(plain), [undefined, undefined]);
  assert.equal(ofType(after, 'forecast').length, 90);
  for (const { risk, horizon } of ofType(after, 'forecast')) {
    assert.equal(horizon.days, 10);
    horizon.risk.forEach((figure, i) => {
      assert.deepEqual(Object.keys(figure), ['level', 'side', 'var', 'es']);
      assert.deepEqual([figure.level, figure.side], [risk[i].level, risk[i].side]);
      assert.ok(figure.es > figure.var && figure.var > risk[i].var && figure.var < 6 * risk[i].var);
    });
  }
});

test('the figures do not depend on the name or on skipped days, but do on the seed', async () => {
  const late = (options) => new Driver({ ...OPTIONS, monitoredDays: 2, ...options }).send(history(bars, 'Y'));
  const expected = horizonsOf(await live()).slice(-6);
  assertSameList(horizonsOf(await late({})), expected);
  assert.notDeepEqual(horizonsOf(await late({ seed: 99 })), expected);
});

test('the standing figures are those of the last event, uncomputed after a close and equal after a restore', async () => {
  const driver = new Driver({
    ...OPTIONS,
    models: ['ensemble', 'garch:t:recalibrated'],
    window: 100,
    monitoredDays: 5,
  });
  await driver.send(history(bars.slice(0, -2)));
  for (const bar of bars.slice(-2)) {
    const emitted = ofType(await driver.send(barMessages([bar])), 'forecast').map(({ horizon }) => horizon);
    standing(driver).forEach((figures, i) => assert.equal(figures, emitted[i]));
    assert.deepEqual(standing(driver.restart()), emitted);
  }
  const [{ days, risk }] = standing(driver.restart({ horizon: 3, levels: [0.95] }));
  assert.deepEqual([days, risk.map(({ level }) => level)], [3, [0.95, 0.95]]);
});

test("common draws leave no noise from day to day: RiskMetrics' figures move with its volatility alone", async () => {
  const events = await new Driver({ ...OPTIONS, models: ['riskmetrics'] }).send(
    barMessages(bars.slice(0, 60)),
  );
  const ratios = ofType(events, 'forecast').map(
    ({ horizon, volatility }) => horizon.risk[0].var / volatility,
  );
  assert.equal(ratios.length, 40);
  for (const ratio of ratios) assertClose(ratio, ratios[0], 1e-9);
});

test('a stand-in gives its own figures, near zero on a flat series and finite when it wakes', async () => {
  const flat = Array.from({ length: 253 }, (_, day) => ({
    date: dateAfter('2010-01-01', day),
    close: day < 252 ? 50 : 49,
  }));
  const driver = new Driver({ ...OPTIONS, models: ['ensemble', 'riskmetrics'], monitoredDays: 1 });
  const [still, , awake, own] = ofType(await driver.send(history(flat)), 'forecast');
  assertFinite([still, awake]);
  assert.ok(still.horizon.risk[0].var > 0 && still.horizon.risk[0].es < 1e-5);
  assert.equal(awake.fallback, 'riskmetrics');
  assert.deepEqual(awake.horizon, own.horizon);
});

test('a backtest scores the live figures on whole periods that do not overlap', async () => {
  const { horizonOutcomes, results } = await tested();
  const forecasts = horizonsOf(await live());
  const starts = [250, 260, 270, 280].flatMap((row) => [row, row]);
  assert.equal(horizonOutcomes.length, starts.length);
  horizonOutcomes.forEach((outcome, i) => {
    const [first, last] = [bars[starts[i]], bars[starts[i] + 10]];
    assert.deepEqual([outcome.asOf, outcome.date], [first.date, last.date]);
    assertClose(outcome.return, Math.log(last.close / first.close), 1e-10);
    const { horizon } = forecasts.find(({ asOf, model }) => asOf === first.date && model === outcome.model);
    const expected = horizon.risk.map((figure) => ({
      ...figure,
      exceeded: (figure.side === 'long' ? 1 - outcome.pit : outcome.pit) > figure.level,
    }));
    assert.deepEqual(outcome.risk, expected);
  });
  const longer = results.filter(({ horizon }) => horizon === 10);
  assert.equal(longer.length, 8);
  longer.forEach(({ model, days, exceedances, tests }, i) => {
    const exceeded = horizonOutcomes.filter(
      (outcome) => outcome.model === model && outcome.risk[i % 4].exceeded,
    );
    assert.deepEqual([days, exceedances], [4, exceeded.length]);
    assert.deepEqual(Object.keys(tests), Object.keys(results[i].tests));
  });
  assert.ok(longer.some(({ exceedances }) => exceedances > 0));
});

test('one-day results, tables and columns stay as they are beside the longer ones', async () => {
  const [plain, longer] = [await backtest({ symbol: 'X', bars }, ONE_DAY), await tested()];
  assert.deepEqual({ ...atHorizon(longer, 1), outcomes: longer.outcomes }, plain);

  const dates = [{ date: 'A' }, { date: 'B' }];
  const [plainText, text] = [plain, longer].map((report) => reportText(report, dates, true));
  assert.ok(text.startsWith(`${plainText}\n\nX: 4 periods of 10 days, from A\n`));

  const path = scratchFile('forecasts.csv', '');
  const file = await openForecasts(path, [], { horizon: 10 });
  await file.appendFile(forecastRows(longer, { horizon: 10 })).finally(() => file.close());
  const csv = readFileSync(path, 'utf8');
  const firstColumns = (lines) =>
    lines
      .trim()
      .split('\n')
      .map((line) => line.split(',').slice(0, 10));
  assert.deepEqual(firstColumns(csv).slice(1), firstColumns(forecastRows(plain, { horizon: 1 })));
  assertSameList(
    csvRows(csv)
      .filter(({ horizon }) => horizon === 10)
      .map((row) => [
        row.date,
        row.model,
        row.side,
        row.horizon_var,
        row.horizon_es,
        row.horizon_return,
        row.horizon_pit,
        row.horizon_exceeded,
      ]),
    longer.horizonOutcomes.flatMap(({ date, model, risk, pit, return: sum }) =>
      risk.map((figure) => [
        date,
        model,
        figure.side,
        figure.var,
        figure.es,
        sum,
        pit,
        Number(figure.exceeded),
      ]),
    ),
  );
});

test('a backtest without one whole period, and more paths than fit in memory, are refused', async () => {
  await assert.rejects(backtest({ symbol: 'X', bars }, { ...OPTIONS, horizon: 45 }), {
    name: 'InputError',
    message: /44 returns after the window/,
  });
  assert.throws(() => riskEvents({ horizon: 250, horizonPaths: 1e6 }), {
    name: 'InputError',
    message: /at most 100000/,
  });
});
