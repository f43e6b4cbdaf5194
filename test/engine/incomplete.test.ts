import assert from 'node:assert/strict';
import { test } from 'node:test';
import { quietCloses } from '#src/sources/close-messages.js';
import {
  dataPath,
  dateAfter,
  jsonLines,
  needsData,
  scratchFolder,
  simulatedBars,
  slow,
} from '../support/data.ts';
import { barMessages, close, Driver, history, ofType, ohlc, rejections, tick } from '../support/engine.ts';
import { Watched } from '../support/monitor.ts';
import { succeeds } from '../support/process.ts';
import { corrections, forecastsOf, scaled } from '../support/restating.ts';

const OPTIONS = { market: 'us-equity', levels: [0.99], models: ['riskmetrics'] };
const [DATE, NEXT] = ['2024-03-14', '2024-03-15'];
const MINUTE_MS = 60_000;
/** The session has 390 minutes, and 14:00 is minute 270. */
const atMinute = (date, minute) => Date.parse(`${date}T13:30Z`) + minute * MINUTE_MS;
const ticks = (date, from, to, priceAt, symbol = 'X') =>
  Array.from({ length: to - from }, (_, i) => ({
    symbol,
    time: atMinute(date, from + i),
    price: priceAt(from + i),
  }));
const crash = (minute) => (minute < 270 ? 100.04 : Math.max(94, 100 - (minute - 270) / 10));

const past = simulatedBars(60);
const HISTORY = history(
  past.map((bar, i) => ({ date: dateAfter(DATE, i - 60), close: (100 * bar.close) / past.at(-1).close })),
);

async function afterOutage(driver = new Driver(OPTIONS)) {
  await driver.send(HISTORY, ticks(DATE, 0, 270, crash));
  return { driver, closed: await driver.send(close(DATE)) };
}

async function cleanForecast() {
  return forecastsOf(await new Driver(OPTIONS).send(HISTORY, ticks(DATE, 0, 390, crash), close())).slice(-1);
}

test('a day whose ticks stop at 14:00 is marked, and so is all that rests on its close', async () => {
  const { driver, closed } = await afterOutage();
  assert.deepEqual(
    closed.map(({ type, incomplete }) => [type, incomplete]),
    [
      ['bar', true],
      ['outcome', true],
      ['forecast', true],
    ],
  );
  const next = await driver.restart().send(
    ticks(NEXT, 0, 390, () => 94),
    close(),
  );
  assert.deepEqual(
    next.map(({ type, incomplete }) => [type, incomplete]),
    [
      ['breach', true],
      ['bar', undefined],
      ['outcome', true],
      ['breach', true],
      ['forecast', undefined],
    ],
  );
});

test('its missing ticks mend it once, before the next day begins, and a wild one among them is refused', async () => {
  const { driver } = await afterOutage();
  const missing = ticks(DATE, 270, 390, (minute) => (minute === 300 ? 9.7 : crash(minute)));
  assert.deepEqual(rejections(await driver.send(missing)), [['price-jump', 9.7]]);
  const events = await driver.restart().send(ticks(NEXT, 0, 5, () => 94));
  assert.deepEqual(ohlc(events), [[DATE, 100.04, 100.04, 94, 94]]);
  assert.deepEqual(
    events.map(({ type, when, incomplete }) => [when ?? type, incomplete]),
    ['restated', 'bar', 'outcome', 'intraday', 'close', 'forecast'].map((name) => [name, undefined]),
  );
  assert.deepEqual(forecastsOf(events), await cleanForecast());
});

test("ticks that come after the next day has begun withdraw that day's false breach, when the clock finds them done", async () => {
  const { driver } = await afterOutage();
  driver.nowMs = atMinute(NEXT, 5);
  const [falseBreach] = await driver.send(
    ticks(NEXT, 0, 5, () => 94),
    ticks(DATE, 270, 390, crash),
  );
  assert.deepEqual(quietCloses(driver.engine, driver.nowMs + 1000), []);
  const events = await driver.send(quietCloses(driver.engine, driver.nowMs + 2000).map(({ text }) => text));
  assert.deepEqual(
    ofType(events, 'withdrawn').map(({ date, when }) => [date, when]),
    [[falseBreach.date, falseBreach.when]],
  );
  assert.deepEqual(forecastsOf(events), await cleanForecast());
  assert.deepEqual(quietCloses(driver.engine, driver.nowMs + 9000), []);
});

test('a day that gets only some of its ticks stays marked, and one that has had its bar takes no more', async () => {
  const { driver } = await afterOutage();
  const [{ days }] = await driver.send(ticks(DATE, 270, 300, crash), close(DATE));
  assert.deepEqual([days[0].after.close, days[0].after.incomplete], [97.1, true]);
  const mended = await driver.send(
    barMessages([{ date: DATE, open: 100.04, high: 100.04, low: 94, close: 94 }]),
  );
  assert.deepEqual(forecastsOf(mended), await cleanForecast());
  assert.deepEqual(rejections(await driver.restart().send(ticks(DATE, 300, 301, crash))), [['late', 97]]);
});

test('a whole day takes no late tick, and neither a thin symbol nor one that always stops early stays marked', async () => {
  const marks = async (ticksOfDay) => {
    const dates = ['08', '09', '10', '11', '12', '15'].map((day) => `2024-04-${day}`);
    const events = await new Driver(OPTIONS).send(dates.flatMap(ticksOfDay), close());
    return ofType(events, 'bar').map(({ incomplete = false }) => Number(incomplete));
  };
  assert.deepEqual(await marks((date) => ticks(date, 0, 388, () => 5)), [0, 0, 0, 0, 0, 0]);
  assert.deepEqual(
    await marks((date) => ticks(date, 0, 300, () => 5).filter((_, i) => i % 20 === 0)),
    [0, 0, 0, 0, 0, 0],
  );
  assert.deepEqual(await marks((date) => ticks(date, 0, 200, () => 5)), [1, 1, 1, 1, 1, 0]);
  // An outage soon after the open leaves too few ticks to judge by, but the days before tell the pace.
  assert.deepEqual(await marks((date, i) => ticks(date, 0, i === 3 ? 2 : 390, () => 5)), [0, 0, 0, 1, 0, 0]);
  const driver = new Driver(OPTIONS);
  const events = await driver.send(
    ticks(DATE, 0, 389, () => 5),
    close(),
    ticks(DATE, 389, 390, () => 6),
  );
  assert.deepEqual(rejections(events), [['late', 6]]);
});

test('on real ticks only the day that the file cuts short is marked', slow(needsData()), async () => {
  const { stderr } = await succeeds(['bars', dataPath('ticks/xrpeth_trades.csv.gz')]);
  assert.deepEqual(stderr.match(/\S+(?= stop long before the close)/g), ['2019-10-13']);
});

test(
  'missed ticks mend their day in a state folder, although the run keeps its last day open',
  slow(),
  async () => {
    const args = [
      'run',
      '-',
      '--state',
      scratchFolder(),
      '--market',
      'us-equity',
      '--model',
      'riskmetrics',
      '--level',
      '0.99',
    ];
    await succeeds(args, { input: jsonLines([HISTORY, ...ticks(DATE, 0, 270, crash)]) });
    const { events } = await succeeds([...args, '--keep-open'], {
      input: jsonLines(ticks(DATE, 270, 390, crash)),
    });
    assert.deepEqual(forecastsOf(events), await cleanForecast());
  },
);

test('the busier a symbol, the shorter the silence that marks its day', async () => {
  const isMarked = async (gapMs, silentMinutes) => {
    const lastMs = atMinute(DATE, 390 - silentMinutes);
    const last = Array.from({ length: 12 }, (_, i) => ({
      symbol: 'X',
      time: lastMs - (11 - i) * gapMs,
      price: 5,
    }));
    return (await new Driver(OPTIONS).send(last, close()))[0].incomplete === true;
  };
  for (const [gapMs, minutes] of [
    [100, 2],
    [750, 5],
    [10_000, 10],
    [120_000, 40],
  ])
    assert.deepEqual([await isMarked(gapMs, minutes), await isMarked(gapMs, minutes + 0.1)], [false, true]);
});

test('the metrics show an incomplete day until it is mended, and drop a breach as soon as it is withdrawn', async () => {
  const watched = await new Watched(OPTIONS).restart();
  await afterOutage(watched);
  await watched.send(ticks(NEXT, 0, 5, () => 94));
  const shown = async () => [
    await watched.values('incomplete_day', { date: DATE }),
    ...(await Promise.all([DATE, NEXT].map((date) => watched.values('breach', { date, figure: 'loss' })))),
    await watched.values('exceedances_total', { side: 'long' }),
  ];
  assert.deepEqual(await shown(), [[1], [], [-Math.log(94 / 100.04)], [0]]);
  const official = { date: DATE, close: 94 };
  await watched.send(barMessages([official]));
  assert.deepEqual(await shown(), [[], [-Math.log(0.94)], [], [1]]);
  await watched.send(corrections([scaled(official, 100 / 94)]));
  assert.deepEqual(await shown(), [[], [], [-Math.log(0.94)], [0]]);
  assert.deepEqual(
    [await watched.values('bars_total'), await watched.values('withdrawn_breaches_total')],
    [[1], [2]],
  );
});

test("a delayed feed's day is closed by the feed's own time, and loses none of its end", async () => {
  const driver = new Driver(OPTIONS);
  const dueAt = (minute) =>
    quietCloses(driver.engine, atMinute(DATE, minute)).map(({ message }) => message.symbol);
  for (const each of ticks(DATE, 370, 390, (minute) => minute / 4)) {
    driver.nowMs = each.time + 15 * MINUTE_MS;
    assert.deepEqual(quietCloses(driver.engine, driver.nowMs - 1), []);
    await driver.send(each);
  }
  driver.restart();
  assert.deepEqual([dueAt(405), dueAt(406)], [[], ['X']]);
  assert.equal(ofType(await driver.send(close()), 'bar')[0].close, 389 / 4);
});

test('a quiet symbol waits while the rest of its market shows that the feed has fallen behind', async () => {
  const driver = new Driver(OPTIONS);
  driver.nowMs = atMinute(DATE, 200);
  await driver.send(tick(new Date(driver.nowMs).toISOString(), 5, 'QUIET'));
  driver.nowMs = atMinute(DATE, 391);
  assert.equal(quietCloses(driver.engine, driver.nowMs).length, 1);
  await driver.send(ticks(DATE, 388, 389, () => 5));
  assert.deepEqual(quietCloses(driver.engine, driver.nowMs + 1000), []);
  assert.equal(quietCloses(driver.engine, atMinute(DATE, 394)).length, 2);
});
