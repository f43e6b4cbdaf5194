import assert from 'node:assert/strict';
import { test } from 'node:test';
import { fit } from '#src/index.js';
import runFitTask from '#src/workers/fit-task.js';
import { assertClose, assertSameList } from '../support/assertions.ts';
import { dateAfter, returnsOf, simulatedBars } from '../support/data.ts';
import {
  barMessages,
  close,
  Driver,
  history,
  ofType,
  ohlc,
  tick,
  ticksOn,
  withoutHistoryMark,
} from '../support/engine.ts';

const GARCH = 'garch:normal:mle';
const OPTIONS = { models: ['riskmetrics', GARCH], window: 300, refitEvery: 20 };
const bars = simulatedBars(400);
const returns = returnsOf(bars);
const rowOf = (date) => bars.findIndex((bar) => bar.date === date);
const ofModel = (events, type, model = GARCH) =>
  ofType(events, type).filter((event) => event.model === model);
const baseline = await new Driver(OPTIONS).send(barMessages(bars));

/** A fitter whose answer, and its delay, the test decides. */
const fitterOf = (answer) => ({
  submit: (request) => ({
    result: answer(request, runFitTask({ model: request.model, series: request.series(), options: {} })),
    hurry() {},
    cancel() {},
  }),
});

test('RiskMetrics starts at 20 returns, warming up, and the others at 250', () => {
  const [early, late] = ['riskmetrics', GARCH].map((model) => ofModel(baseline, 'forecast', model));
  assert.deepEqual([rowOf(early[0].asOf), rowOf(late[0].asOf)], [20, 250]);
  assert.ok(ofType(baseline, 'forecast').every(({ asOf, warmingUp }) => warmingUp === rowOf(asOf) < 250));
});

test('fits at 250 and at the window take effect at once, and the others a close later', () => {
  const refits = ofModel(baseline, 'refit').map(({ windowEnd, date, observations }) => [
    rowOf(windowEnd),
    rowOf(date),
    observations,
  ]);
  assert.deepEqual(refits, [
    [250, 250, 250],
    [270, 271, 270],
    [290, 291, 290],
    [300, 300, 300],
    [320, 321, 300],
    [340, 341, 300],
    [360, 361, 300],
    [380, 381, 300],
  ]);
});

test("a forecast is its fit filtered afresh from the fit's first day, and is scored against the next close", () => {
  for (const [row, fitRow] of [
    [320, 300],
    [321, 320],
    [340, 320],
  ]) {
    const expected = fit(GARCH, returns.slice(fitRow - 300, fitRow)).forecast(returns.slice(fitRow, row));
    const forecast = ofModel(baseline, 'forecast').find(({ asOf }) => asOf === bars[row].date);
    const outcome = ofModel(baseline, 'outcome').find(({ asOf }) => asOf === bars[row].date);
    for (const { level, side, limitPrice, ...figures } of forecast.risk) {
      assertClose(figures.var, expected.var(level, side), 1e-12);
      assertClose(figures.es, expected.es(level, side), 1e-12);
      assertClose(
        Math.log(limitPrice / bars[row].close),
        side === 'long' ? -figures.var : figures.var,
        1e-12,
      );
    }
    assert.deepEqual(
      [outcome.date, outcome.return, outcome.pit],
      [bars[row + 1].date, returns[row], expected.cdf(returns[row])],
    );
  }
});

test('each exceedance raises one breach at the close, and agrees with the PIT', () => {
  const limits = ofType(baseline, 'outcome').flatMap(({ date, model, pit, risk }) =>
    risk.map((limit) => ({ date, model, pit, ...limit })),
  );
  assert.ok(
    limits.every(
      ({ pit, level, side, exceeded }) => exceeded === (side === 'long' ? pit < 1 - level : pit > level),
    ),
  );
  const key = ({ date, model, level, side }) => [date, model, level, side];
  assert.ok(ofType(baseline, 'breach').length > 20);
  assert.deepEqual(ofType(baseline, 'breach').map(key), limits.filter(({ exceeded }) => exceeded).map(key));
});

test('history forecasts the monitored days only, as bar by bar would, in one message or several, with no breach', async () => {
  const parts = [
    [0, 150],
    [150, 370],
    [370, 400],
  ].map(([from, to]) => ({ ...history(bars.slice(from, to)), following: 400 - to }));
  for (const monitoredDays of [0, 60]) {
    for (const messages of [[history(bars)], parts]) {
      const events = await new Driver({ ...OPTIONS, monitoredDays }).send(messages);
      assert.ok(events.every((event) => event.history && event.type !== 'breach'));
      assertSameList(
        withoutHistoryMark(ofModel(events, 'forecast')),
        ofModel(baseline, 'forecast').slice(-monitoredDays - 1),
      );
      assert.equal(ofModel(events, 'outcome').length, monitoredDays);
      assert.equal(ofModel(events, 'refit').length, monitoredDays === 0 ? 1 : 4);
    }
  }
});

test('history sent again adds nothing, and a longer one adds only its new days', async () => {
  const driver = new Driver(OPTIONS);
  await driver.send(history(bars.slice(0, 390)));
  assert.deepEqual(await driver.send(history(bars.slice(0, 390))), []);
  assertSameList(
    withoutHistoryMark(ofType(await driver.send(history(bars)), 'forecast')),
    ofType(baseline, 'forecast').slice(-20),
  );
});

test('history that comes after the first live days is put before them', async () => {
  const driver = new Driver(OPTIONS);
  await driver.send(barMessages(bars.slice(360, 390)));
  const again = ofType(await driver.send(history(bars.slice(0, 370))), 'forecast');
  assertSameList(
    again.map(({ risk }) => risk),
    ofType(baseline, 'forecast')
      .slice(-22, -20)
      .map(({ risk }) => risk),
  );
  assert.ok(again.every(({ id }) => !baseline.some((event) => event.id === id)));
  assertSameList(
    ofType(await driver.restart().send(barMessages(bars.slice(390))), 'forecast'),
    ofType(baseline, 'forecast').slice(-20),
  );
});

test("history leaves a later open day open, and a bar takes the place of its own day's ticks", async () => {
  const driver = new Driver({ monitoredDays: 0 });
  const last = bars[99].close;
  await driver.send(ticksOn(bars[100].date, [last]), history(bars.slice(0, 100)));
  assert.deepEqual(ohlc(await driver.send(ticksOn(bars[101].date, [last]))), [
    [bars[100].date, last, last, last, last],
  ]);
  assert.deepEqual(
    ofType(await driver.send(barMessages([bars[101]]), close()), 'bar').map((bar) => bar.close),
    [bars[101].close],
  );
});

test('a refused fit leaves the last good one, and with none RiskMetrics stands in and says so', async () => {
  const refusing = fitterOf(async ({ lastRow }, result) =>
    [250, 320].includes(lastRow) ? { accepted: false, reason: 'no' } : result,
  );
  const events = await new Driver(OPTIONS, refusing).send(barMessages(bars));
  assert.deepEqual(
    ofModel(events, 'refit')
      .filter(({ accepted }) => !accepted)
      .map(({ date, reason }) => [rowOf(date), reason]),
    [
      [250, 'no'],
      [321, 'no'],
    ],
  );
  const at = (row, model) => ofModel(events, 'forecast', model).find(({ asOf }) => asOf === bars[row].date);
  assert.deepEqual(
    [at(260).fallback, at(260).risk, at(271).fallback],
    ['riskmetrics', at(260, 'riskmetrics').risk, undefined],
  );
  assertClose(
    at(340).volatility,
    fit(GARCH, returns.slice(0, 300)).forecast(returns.slice(300, 340)).volatility,
    1e-9,
  );
});

test('events keep the order of their inputs however the fits finish', async () => {
  const mixed = bars
    .slice(0, 280)
    .flatMap((bar, day) => [
      ...barMessages([bar], 'A'),
      ...barMessages([bar], 'B'),
      ...(day % 9 ? [] : ['junk']),
    ]);
  const slowA = fitterOf(
    ({ symbol }, result) => new Promise((resolve) => setTimeout(resolve, symbol === 'A' ? 15 : 0, result)),
  );
  const oneByOne = new Driver(OPTIONS);
  const expected = [];
  for (const message of mixed) expected.push(...(await oneByOne.send(message)));
  assertSameList(await new Driver(OPTIONS, slowA).send(mixed), expected);
});

test('a tick past the limit price raises its breach at once, and once a day even across a restart', async () => {
  const driver = new Driver({ levels: [0.99] });
  const [long, short] = (await driver.send(history(bars))).at(-1).risk;
  const date = dateAfter(bars[399].date, 1);
  const ticks = ticksOn(date, [
    long.limitPrice * 1.00001,
    long.limitPrice * 0.99999,
    long.limitPrice * 0.999,
    bars[399].close,
    short.limitPrice * 1.0001,
  ]);
  assert.deepEqual(await driver.send(ticks[0]), []);
  const [breach, ...others] = await driver.send(ticks[1]);
  assert.deepEqual(
    [breach.type, breach.when, breach.date, breach.side, breach.limitPrice, breach.time, others],
    ['breach', 'intraday', date, 'long', long.limitPrice, ticks[1].time, []],
  );
  assert.deepEqual(
    (await driver.restart().send(ticks.slice(2))).map(({ side }) => side),
    ['short'],
  );
});

test("a tick in the grace period is judged by its own day's limits, once there are some", async () => {
  const driver = new Driver({ levels: [0.95] });
  await driver.send(history(bars));
  const [today, tomorrow] = [1, 2].map((days) => dateAfter(bars[399].date, days));
  const last = bars[399].close;
  assert.deepEqual(
    await driver.send(tick(`${today}T23:59:00`, last), tick(`${tomorrow}T00:00:01`, last * 0.965)),
    [],
  );
  const events = await driver.send(tick(`${tomorrow}T00:00:09`, last));
  assert.deepEqual(
    events.map(({ type, date, asOf }) => [type, date ?? asOf]),
    [
      ['bar', today],
      ['outcome', today],
      ['forecast', today],
      ['breach', tomorrow],
    ],
  );
});
