import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { backtest, fit } from '#src/index.js';
import { barsCsv, dataPath, needsData, readBars, ROOT, scratchFile, slow, SP500 } from '../support/data.ts';
import { barMessages, close, Driver, history, ofType, ticksOn } from '../support/engine.ts';
import { Watched } from '../support/monitor.ts';
import { succeeds } from '../support/process.ts';

const BAD_LOW = join(ROOT, 'test/engine/inputs/bad-low.csv');
const sp500 = readBars(SP500);
/** 2016 and 2017, which were calm. */
const calm = sp500.filter(({ date }) => date >= '2016-07').slice(0, 300);

/** Multiplies some of a day's prices. */
const spoilt = (bars, index, factors) =>
  bars.with(index, {
    ...bars.at(index),
    ...Object.fromEntries(Object.entries(factors).map(([name, by]) => [name, bars.at(index)[name] * by])),
  });
const doubts = (events) =>
  ofType(events, 'bar').flatMap(({ date, doubted }) => (doubted ? [[date, ...doubted]] : []));
const doubtsOf = async (bars) =>
  doubts(await new Driver({ monitoredDays: 10_000, window: 10_000 }).send(history(bars)));
const lastVar = (events) => ofType(events, 'forecast').at(-1).risk[0].var;
const assertWithin = (actual, expected, share) =>
  assert.ok(Math.abs(actual / expected - 1) < share, `${actual} is not near ${expected}`);

describe('the commands', { concurrency: true }, () => {
  const assertWarnsOnce = ({ stderr }, pattern) => {
    assert.equal(stderr.match(/absurd/g)?.length, 1, stderr);
    assert.match(stderr, pattern);
  };

  test('run forecasts after a low of 2.9 as it does after the true 39.27', async () => {
    const input = scratchFile('input.csv', readFileSync(BAD_LOW));
    const flags = '--monitored-days 2 --level 0.99 --workers 0 --port 0 --model ensemble'.split(' ');
    const run = await succeeds(['run', '/dev/null', '--history', input, ...flags]);
    // Release 0.1.0 gives 0.02314 with the true low, and 0.43348 with this one.
    assertWithin(lastVar(run.events), 0.02314, 0.06);
    assert.deepEqual(doubts(run.events), [['2024-02-23', 'low']]);
    assertWarnsOnce(run, /input: the low 2\.9 of 2024-02-23/);
  });

  for (const command of [
    ['run', '/dev/null', '--monitored-days', '2', '--history'],
    ['bars'],
    ['fit'],
    ['backtest', '--window', '250'],
  ])
    test(`${command[0]} warns once of an early day`, slow(), async () => {
      const path = scratchFile('X.csv', barsCsv(calm.with(50, { ...calm[50], high: 21500 })));
      const env = { TAILWATCH_MODELS: 'riskmetrics', TAILWATCH_WORKERS: '0' };
      assertWarnsOnce(
        await succeeds([...command, path], { env }),
        new RegExp(`X: the high 21500 of ${calm[50].date}`),
      );
    });
});

const FAULTS = [
  [{ high: 10 }, ['high']],
  [{ high: 1.3 }, ['high']],
  [{ low: 0.1 }, ['low']],
  [{ low: 0.5 }, ['low']],
  [{ low: 0.7 }, ['low']],
  [{ high: 10, low: 0.1 }, ['high', 'low']],
  [{ open: 0.1, low: 0.1 }, ['open', 'low']],
  [{ open: 0.5 }, ['open', 'low']],
  [{ open: 2 }, ['open', 'high']],
];

test('each kind of bad price is named, and leaves the volatilities and the VaR near the clean ones', async () => {
  const options = { models: ['ensemble'], monitoredDays: 0 };
  const clean = await new Driver(options).send(history(calm));
  const cleanBar = ofType(clean, 'bar')[0];
  for (const [factors, doubted] of FAULTS) {
    const bars = spoilt(calm, -1, factors);
    const events = await new Driver(options).send(history(bars));
    const [bar] = ofType(events, 'bar');
    assert.deepEqual([bar.doubted, bar.open, bar.suspectedSplit], [doubted, bars.at(-1).open, undefined]);
    assertWithin(lastVar(events), lastVar(clean), 0.1);
    // The day's own range is lost, so it can only be an ordinary one. As sent, the least of these gives 0.18.
    assert.ok(bar.gkYzVolatility < 0.01);
    assertWithin(bar.yangZhangVolatility, cleanBar.yangZhangVolatility, 0.1);
  }
});

test('bad days hide no later one, from the first day of a history on', async () => {
  for (const [first, count] of [
    [0, 4],
    [2, 2],
    [30, 9],
  ]) {
    let bars = calm.slice(0, 45);
    for (let i = first; i < first + count; i++)
      bars = spoilt(bars, i, { low: i < first + count - 1 ? 0.1 : 0.7 });
    assert.deepEqual(
      await doubtsOf(bars),
      bars.slice(first, first + count).map(({ date }) => [date, 'low']),
    );
  }
});

test('a halved low is doubted in the middle of a crash', async () => {
  const crash = sp500.filter(({ date }) => date >= '2020-02' && date <= '2020-03-16');
  assert.deepEqual(await doubtsOf(spoilt(crash, -1, { low: 0.5 })), [['2020-03-16', 'low']]);
});

test('bad ticks that confirm each other give a doubted low', async () => {
  const driver = new Driver();
  await driver.send(history(calm));
  const events = await driver.send(ticksOn('2017-09-11', [2470, 247, 247.1, 247, 2471, 2472, 2473]), close());
  assert.deepEqual(doubts(events), [['2017-09-11', 'low']]);
  assert.equal(ofType(events, 'bar')[0].low, 247);
});

test('the S&P 500 of 2000 to 2020 has no doubted day', () => {
  assert.equal(fit('riskmetrics', sp500).doubted, undefined);
});

test('flash crashes count', needsData(), () => {
  for (const name of ['panel/aapl', 'panel/tip', 'panel/jpm', 'panel/audusd', 'stocks/prices/JNJ'])
    assert.equal(fit('riskmetrics', readBars(dataPath(`${name}.csv`))).doubted, undefined, name);
});

test('forecasts have the same digits day by day, across restarts and from a history', async () => {
  // Every verdict here rests on the days before: a low 8% off would pass on a symbol with no history.
  let bars = calm;
  for (let i = 30; i < bars.length; i += 3) bars = spoilt(bars, i, { low: 0.92 });
  const options = { models: ['range:normal'], window: 100, refitEvery: 10, monitoredDays: 30 };
  const forecasts = (events) =>
    ofType(events, 'forecast')
      .slice(-30)
      .map(({ risk }) => risk);
  const whole = await new Driver(options).send(history(bars));
  assert.ok(doubts(whole).length >= 3);

  for (const restarts of [false, true]) {
    const driver = new Driver({ ...options, monitoredDays: 0 });
    const events = await driver.send(history(bars.slice(0, -30)));
    for (const message of barMessages(bars.slice(-30)))
      events.push(...(await (restarts ? driver.restart() : driver).send(message)));
    assert.deepEqual(forecasts(events), forecasts(whole));
  }
});

test('each doubted day is counted once, and sending it again is a repeat', async () => {
  const bars = spoilt(spoilt(calm.slice(0, 60), 10, { low: 0.5 }), -1, { high: 10 });
  const watched = await new Watched({ monitoredDays: 2 }).restart();
  const events = await watched.send(history(bars));
  assert.deepEqual(
    ofType(events, 'rejected').map(({ reason, original }) => [reason, JSON.parse(original)]),
    [['absurd-price', bars[10]]],
  );
  assert.deepEqual(doubts(events), [[bars[59].date, 'high']]);
  assert.deepEqual(await watched.values('yang_zhang_volatility'), [
    ofType(events, 'bar').at(-1).yangZhangVolatility,
  ]);
  assert.deepEqual(await watched.send(history(bars)), []);
  assert.deepEqual(await watched.values('doubted_bars_total'), [2]);
});

test('history that comes late reports its own bad days, and live ones that it shows up', async () => {
  const bars = spoilt(spoilt(spoilt(calm.slice(100, 160), 10, { low: 0.5 }), 58, { low: 0.88 }), 59, {
    high: 10,
  });
  const driver = new Driver();
  assert.deepEqual(doubts(await driver.send(barMessages(bars.slice(57)))), [[bars[59].date, 'high']]);
  const rejected = ofType(await driver.send(history(bars.slice(0, 57))), 'rejected');
  assert.deepEqual(
    rejected.map(({ original }) => JSON.parse(original)),
    [bars[10], bars[58]],
  );
});

test('the library names what it leaves out', async () => {
  const bars = spoilt(calm, -1, { low: 0.1 });
  const doubted = [{ date: bars.at(-1).date, prices: ['low'] }];
  const fitted = fit('range:normal', bars.slice(0, -1));
  const forecast = fitted.forecast(bars.slice(-1));
  assertWithin(forecast.var(0.99), fitted.forecast(calm.slice(-1)).var(0.99), 0.1);
  assert.deepEqual(
    [fitted.doubted, forecast.doubted, fit('riskmetrics', bars).doubted],
    [undefined, doubted, doubted],
  );
  const options = { models: ['riskmetrics'], window: 250, workers: 0 };
  assert.deepEqual((await backtest({ symbol: 'X', bars }, options)).doubted, doubted);
});
