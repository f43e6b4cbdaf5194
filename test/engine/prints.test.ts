import assert from 'node:assert/strict';
import { test } from 'node:test';
import { seededRandom } from '#src/numerics/random.js';
import { barMessages, close, Driver, history, ofType, ohlc, rejections, tick } from '../support/engine.ts';
import { forecastsOf } from '../support/restating.ts';

const DAY = '2024-03-14';
/** New York is four hours behind, so the bell is at 20:00. */
const at = (clock, price, more = {}) => ({ ...tick(`${DAY}T${clock}`, price), ...more });
const SESSION = [at('13:30:00', 100, { size: 100 }), at('19:59:59', 99, { size: 300 })];
const equities = () => new Driver({ market: 'us-equity' });

/** With a restart after each message. */
async function eventsOf(driver, ...messages) {
  const events = [];
  for (const message of [...messages.flat(), close()]) events.push(...(await driver.restart().send(message)));
  return events;
}

async function closeAfter(prints, driver = equities()) {
  return ofType(await eventsOf(driver, SESSION, prints), 'bar').at(-1).close;
}

test('a print sets the range alone, or nothing, as it says', async () => {
  const driver = equities();
  const events = await driver.send(
    at('13:30:00', 102, { sets: 'range' }),
    at('13:31:00', 100),
    at('14:00:00', 90, { sets: 'nothing' }),
    at('15:00:00', 101, { sets: 'last' }),
    at('16:00:00', 99, { sets: 'range' }),
    close(),
  );
  assert.deepEqual(ohlc(events), [[DAY, 100, 102, 99, 101]]);
  assert.deepEqual([driver.counts.acceptedTicks, driver.counts.ineligibleTicks], [4, 1]);
});

test('a held print keeps its condition, and only one that sets the last price refutes a jump', async () => {
  const events = await eventsOf(
    equities(),
    at('13:30:00', 100),
    at('14:00:00', 90),
    at('14:00:01', 100, { sets: 'nothing' }),
    at('14:00:02', 100.5, { sets: 'range' }),
    at('14:00:09', 88, { sets: 'range' }),
    at('14:00:04', 89),
  );
  assert.deepEqual([ohlc(events), rejections(events)], [[[DAY, 100, 100.5, 88, 89]], []]);
});

test('a marked auction print is the close, though it is minutes late or a jump', async () => {
  assert.equal(await closeAfter(at('20:00:00', 98, { sets: 'close' })), 98);
  assert.equal(await closeAfter(at('20:07:00', 98, { sets: 'close' })), 98);
  assert.equal(await closeAfter(at('20:00:02', 91, { sets: 'close' })), 91);
  assert.equal(await closeAfter(at('20:00:02', 9.8, { sets: 'close' })), 99);
  assert.equal(await closeAfter(at('21:00:00', 98, { sets: 'close' })), 99);
});

test('the auction of a half day is its close', async () => {
  const half = (clock, price, more) => ({ ...tick(`2023-11-24T${clock}`, price), ...more });
  for (const more of [{ sets: 'close' }, { size: 500_000 }]) {
    const events = await eventsOf(
      equities(),
      half('17:59:00', 50, { size: 100 }),
      half('18:00:01', 49.5, more),
    );
    assert.deepEqual(ohlc(events), [['2023-11-24', 50, 50, 49.5, 49.5]]);
  }
});

test("the largest venue's auction wins in either order, and a corrected close wins over it", async () => {
  const listing = (clock) => at(clock, 98, { sets: 'close', size: 900_000 });
  const other = at('20:00:02', 98.5, { sets: 'close', size: 400 });
  assert.equal(await closeAfter([listing('20:00:01'), other]), 98);
  assert.equal(await closeAfter([other, listing('20:00:03')]), 98);
  assert.equal(await closeAfter([listing('20:00:01'), at('20:00:02', 97, { size: 9e7 })]), 98);
  assert.equal(
    await closeAfter([listing('20:00:01'), at('20:00:04', 98.1, { sets: 'corrected-close' })]),
    98.1,
  );
});

test('a plain tick after the bell is the close only if its size shows an auction', async () => {
  const auction = at('20:00:01', 98, { size: 500_000 });
  assert.equal(await closeAfter([at('20:00:00.2', 98.7, { size: 200 }), auction]), 98);
  assert.equal(await closeAfter([auction, at('20:00:03', 97, { size: 600_000 })]), 98);
  for (const other of [
    at('20:00:01', 98),
    at('20:00:01', 98, { size: 1000 }),
    at('20:20:00', 98, { size: 500_000 }),
    { ...auction, sets: 'last' },
    { ...auction, price: undefined, bid: 97.9, ask: 98.1 },
  ])
    assert.equal(await closeAfter(other), 99, JSON.stringify(other));
});

test('a market can ask for the largest trade, or else the last, within so many seconds of its close', async () => {
  const market = { name: 'm', timeZone: 'UTC', open: '09:00', close: '20:00' };
  const asking = () => new Driver({ market: 'm', markets: [{ ...market, closingAuctionSeconds: 330 }] });
  assert.equal(
    await closeAfter([at('20:00:01', 98.5), at('20:05:10', 98), at('20:05:30', 97)], asking()),
    98,
  );
  const sized = [at('20:00:01', 98, { size: 900 }), at('20:00:02', 97, { size: 5 })];
  assert.equal(await closeAfter(sized, asking()), 98);
  assert.equal(await closeAfter(at('20:00:01', undefined, { bid: 97, ask: 98 }), asking()), 99);
  assert.equal(await closeAfter(at('20:00:01', 80), asking()), 99);
  assert.equal(
    await closeAfter(at('20:00:01', 98, { size: 1e6 }), new Driver({ market: 'm', markets: [market] })),
    99,
  );
});

test("London's close is its auction's print, and not a trade that is reported around it", async () => {
  const barOf = async (...prints) =>
    ohlc(
      await eventsOf(new Driver({ market: 'london' }), at('08:00:00', 100), at('16:29:59', 100.2), prints),
    ).slice(-1);
  const [early, late] = [at('16:31:00', 99), at('16:44:00', 99.5)];
  const auction = at('16:35:10', 100.5);
  const right = [[DAY, 100, 100.5, 100, 100.5]];
  assert.deepEqual(await barOf(early, auction, late), right);
  assert.deepEqual(await barOf({ ...auction, size: 9e5 }, { ...late, size: 2e6 }), right);
  // An auction that was extended.
  assert.deepEqual(await barOf(early, at('16:40:20', 100.5), late), right);
  assert.deepEqual(
    await barOf(at('16:35:05', 100.1, { size: 50 }), at('16:40:20', 100.5, { size: 9e5 })),
    right,
  );
});

test('quotes that widen as both their sides fall are followed', async () => {
  const quote = (clock, bid, ask) => at(clock, undefined, { bid, ask });
  const falling = [0, 1, 2, 3, 4].map((i) => quote(`15:0${i}:00`, 45 - 2 * i, 50 - 2 * i));
  const events = await eventsOf(equities(), quote('14:00:00', 50, 50.02), falling);
  assert.equal(ofType(events, 'bar')[0].close, 39.5);
});

test('a bar with an invalid range keeps a close that lies between its high and low', async () => {
  for (const prices of [
    { open: 100, high: 93, low: 101, close: 94 },
    { open: 1000, high: 101, low: 93, close: 94 },
  ]) {
    const events = await equities().send({ type: 'bar', symbol: 'X', date: DAY, ...prices });
    assert.deepEqual(ohlc(events), [[DAY, 94, 94, 94, 94]]);
    assert.deepEqual(
      ofType(events, 'rejected').map(({ reason }) => reason),
      ['invalid-bar'],
    );
  }
});

const AFTER_HOURS = at('20:00:10', 99.2, { sets: 'nothing' });

test('a print that comes after its day has closed restates it, to the forecast of a run that had it in time', async () => {
  const past = history(calendarDays(60, () => true).map((bar, i) => ({ ...bar, close: 100 + (i % 3) / 2 })));
  for (const more of [{ sets: 'close', size: 900_000 }, { size: 900_000 }]) {
    const print = at('20:02:00', 97, more);
    const smaller = at('20:03:00', 98, { ...more, size: 30_000 });
    const late = await eventsOf(equities(), past, SESSION, AFTER_HOURS, print, print, smaller);
    const prompt = await eventsOf(equities(), past, SESSION, print);
    assert.deepEqual(
      ofType(late, 'restated').map(({ cause }) => cause),
      ['auction'],
    );
    assert.deepEqual(ohlc(late).slice(-2), [
      [DAY, 100, 100, 99, 99],
      [DAY, 100, 100, 97, 97],
    ]);
    assert.deepEqual(forecastsOf(late).at(-1), forecastsOf(prompt).at(-1));
  }
});

test("a late print leaves a day's official bar alone, and a wild one is rejected", async () => {
  const bar = barMessages([{ date: DAY, close: 98.5 }]);
  assert.equal(await closeAfter([bar, at('20:02:00', 97, { sets: 'close' })].flat()), 98.5);
  const events = await eventsOf(equities(), SESSION, AFTER_HOURS, at('20:02:00', 9.7, { sets: 'close' }));
  assert.deepEqual([ohlc(events).length, rejections(events)], [1, [['unconfirmed', 9.7]]]);
});

test('the print of an incomplete day stays its close when the missing ticks follow', async () => {
  const morning = Array.from({ length: 20 }, (_, i) => at(`14:${10 + i}:00`, 100, { size: 100 }));
  const missing = at('19:59:00', 96.5, { size: 100 });
  const events = await eventsOf(equities(), morning, close(), at('20:00:01', 97, { size: 900_000 }), missing);
  assert.deepEqual(ohlc(events).at(-1), [DAY, 100, 100, 96.5, 97]);
});

test('the fast lanes treat conditions, sizes and spreads as the step does', async () => {
  const [fast, plain] = [equities(), equities()];
  plain.engine.lanes.open = () => undefined;
  const random = seededRandom(2);
  const kinds = [undefined, undefined, 'last', 'last', 'nothing', 'nothing', 'nothing', 'range', 'close'];
  let timeMs = Date.parse(`${DAY}T13:00Z`);
  for (let batch = 0; batch < 60; batch++) {
    const ticks = Array.from({ length: 1 + random.below(40) }, () => ({
      ...tick(new Date((timeMs += 60_000 * (1.5 + random.normal()))).toISOString(), 100 + random.normal()),
      size: random.below(500) / 10,
      sets: kinds[random.below(kinds.length)],
      spread: [undefined, 0, 0.01, 0.03, 9][random.below(5)],
    }));
    assert.deepEqual(await fast.send(ticks), await plain.send(ticks));
    assert.deepEqual([fast.counts, fast.records], [plain.counts, plain.records]);
  }
});

const quote = (bid, ask) => at('15:00:00', undefined, { bid, ask });

test('a stub or crossed quote is rejected, and a locked or merely wide one has a mid', async () => {
  for (const [bid, ask] of [
    [0.01, 20.07],
    [20, 199999.99],
    [12, 20],
    [0.01, 1.5],
    [0.0001, 0.3],
    [20.05, 20.04],
  ]) {
    const events = await new Driver().send(quote(bid, ask), close());
    assert.deepEqual(
      events.map(({ reason }) => reason),
      ['invalid-quote'],
    );
    assert.match(events[0].detail, bid > ask ? /crossed/ : /stub/);
  }
  for (const [bid, ask] of [
    [20, 20],
    [0.0001, 0.0003],
    [0.05, 0.5],
    [2, 4.5],
    [1.08, 1.09],
    [60000, 60900],
  ])
    assert.equal(ohlc(await new Driver().send(quote(bid, ask), close()))[0][4], (bid + ask) / 2);
});

test('a quote far wider than usual is a stub, until a day has passed with no other', async () => {
  const quoteOn = (date, bid, ask) => ({ ...tick(`${date}T15:00`), bid, ask });
  const events = await eventsOf(
    new Driver(),
    quoteOn('2024-03-11', 20, 20.04),
    [1, 2, 3].map(() => quoteOn('2024-03-11', 16, 20.04)),
    quoteOn('2024-03-11', 19.75, 20.25),
    quoteOn('2024-03-12', 18.5, 21.5),
    quoteOn('2024-03-13', 18.5, 21.5),
  );
  assert.deepEqual(ohlc(events), [
    ['2024-03-11', 20.02, 20.02, 20, 20],
    ['2024-03-13', 20, 20, 20, 20],
  ]);
  assert.deepEqual(
    ofType(events, 'rejected').map(({ reason }) => reason),
    new Array(4).fill('invalid-quote'),
  );
});

/** From Monday 2024-01-01, with a price that moves on the days that `moves` says. */
function calendarDays(count, moves) {
  let price = 100;
  return Array.from({ length: count }, (_, i) => ({
    date: new Date(Date.UTC(2024, 0, 1 + i)).toISOString().slice(0, 10),
    close: (price += moves(i) ? 0.25 : 0),
  }));
}

test('a flat bar of a day when the market is shut is counted and left out, however often it is sent', async () => {
  const driver = equities();
  // The 15th is a holiday.
  const bars = calendarDays(16, (i) => i % 7 < 5 && i !== 14).slice(11);
  assert.deepEqual(
    ohlc(await driver.send(barMessages(bars))).map(([date]) => date),
    ['2024-01-12', '2024-01-16'],
  );
  assert.equal(driver.counts.fillerBars, 3);
  assert.deepEqual(await driver.send(history(bars), barMessages(bars)), []);
  assert.equal(ohlc(await driver.send(barMessages([{ date: '2024-01-20', close: 99 }]))).length, 1);
});

test("without a market, a symbol's own days show whether its weekends are shut", async () => {
  const weekdays = calendarDays(42, (i) => i % 7 < 5);
  const driver = new Driver();
  assert.equal(ohlc(await driver.send(history(weekdays.slice(0, 35)))).length, 25);
  assert.equal(ohlc(await driver.send(barMessages(weekdays.slice(35)))).length, 5);
  const everyDay = calendarDays(42, (i) => i !== 5 && i !== 6 && i !== 40);
  assert.equal(ohlc(await new Driver().send(barMessages(everyDay))).length, 42);
  assert.equal(ohlc(await new Driver().send(history(everyDay))).length, 42);
});
