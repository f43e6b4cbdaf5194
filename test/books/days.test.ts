import assert from 'node:assert/strict';
import { test } from 'node:test';
import { BookRecords } from '#src/store/book-records.js';
import { seededRandom } from '#src/numerics/random.js';
import { assertClose } from '../support/assertions.ts';
import { BookDriver, correlatedBars } from '../support/books.ts';
import { dateAfter } from '../support/data.ts';
import { barMessages, close, Driver, history, ofType, tick } from '../support/engine.ts';

const bars = correlatedBars(['X', 'Y', 'Z'], 340);
const PAST = 300;
const today = bars.X[PAST].date;
const lastClose = (symbol) => bars[symbol][PAST - 1].close;
const bar = (symbol, share = 1, days = 0) =>
  barMessages([{ date: dateAfter(today, days), close: share * lastClose(symbol) }], symbol);
const histories = (symbols = ['X', 'Y', 'Z']) =>
  symbols.map((symbol) => history(bars[symbol].slice(0, PAST), symbol));
const types = (events) => events.map(({ type, when }) => when ?? type);

/** Three ticks, so that the guard believes them. */
const move = (symbol, share, time) =>
  new Array(3).fill(tick(`${today}T${time}`, share * lastClose(symbol), symbol));

async function started(books = { A: { X: 1000, Y: -500 } }, options = {}) {
  const driver = new BookDriver(books, { window: 250, monitoredDays: 5, ...options });
  driver.first = await driver.send(histories());
  return driver;
}

test("a day waits for every symbol, and is scored on the last close's positions", async () => {
  const driver = await started();
  assert.equal(ofType(driver.first, 'outcome').length, 5);
  assert.ok(driver.first.every((event) => event.history));
  const standing = ofType(driver.first, 'forecast').at(-1);

  const [revaluation] = await driver.hold({ A: { X: 2000, Y: -1000 } });
  assert.equal(revaluation.type, 'revaluation');
  assertClose(revaluation.risk[0].var, 2 * standing.risk[0].var, 1e-12);
  assert.deepEqual(await driver.send(bar('X', 0.9)), []);
  const events = await driver.send(bar('Y', 1.02));
  assert.deepEqual(types(events), ['outcome', 'close', 'close', 'forecast', 'contributions']);
  assertClose(events[0].profit, -100 - 10, 1e-9);
  assert.equal(events[0].risk[0].var, standing.risk[0].var);
  assert.deepEqual([events[3].gross, events[3].asOf, events[3].history], [3000, today, undefined]);
});

test('a split is no loss', async () => {
  const driver = await started();
  const events = await driver.send(
    { type: 'split', symbol: 'X', date: today, ratio: 2 },
    bar('X', 0.5),
    bar('Y'),
  );
  assert.equal(events[0].profit, 0);
});

test('a symbol that is shut is not waited for, and one that has closed a later day was on holiday', async () => {
  const own = { name: 'own', timeZone: 'UTC', open: '00:00', close: '24:00', holidays: [today] };
  const driver = await started(undefined, {
    markets: [own],
    symbolMarkets: [{ pattern: 'Y', market: 'own' }],
  });
  const [outcome, forecast] = await driver.send(bar('X', 1.001));
  assert.deepEqual([outcome.coverage, forecast.coverage, forecast.asOf], [1, 1, today]);

  const unaware = await started();
  const events = await unaware.send(bar('X', 1.001), bar('X', 1.001, 1), bar('Y', 1.004, 1));
  assert.deepEqual(ofType(events, 'forecast')[0], forecast);
  assertClose(ofType(events, 'outcome')[1].profit, -2, 1e-9);
});

test('at its deadline a day closes without a late symbol and says so, and is forecast again when that comes', async () => {
  const driver = await started();
  await driver.send(bar('X'));
  assert.deepEqual(await driver.wait(599), []);
  const [outcome, forecast, { positions }] = await driver.wait(2);
  assert.deepEqual(
    [outcome.coverage, forecast.coverage, forecast.leftOut],
    [2 / 3, 2 / 3, { 'stale-price': 1 }],
  );
  assert.equal(outcome.partial, true);
  assert.deepEqual(positions[1], { symbol: 'Y', value: -500, leftOut: 'stale-price' });

  const [again] = ofType(await driver.restart().send(bar('Y')), 'forecast');
  const timely = ofType(await (await started()).send(bar('X'), bar('Y')), 'forecast')[0];
  assert.deepEqual([again.revision, again.coverage, again.risk], [1, 1, timely.risk]);
  assert.notEqual(again.id, forecast.id);
});

test('the deadline runs from the last market to close, and from the last symbol to arrive', async () => {
  const early = { name: 'early', timeZone: 'UTC', open: '01:00', close: '06:00' };
  const driver = await started(undefined, {
    markets: [early],
    symbolMarkets: [{ pattern: 'X', market: 'early' }],
  });
  driver.symbols.nowMs = Date.parse(`${today}T06:01Z`);
  await driver.send(bar('X'));
  assert.deepEqual(await driver.wait(18 * 3600), []);
  assert.equal(ofType(await driver.wait(600), 'forecast').length, 1);

  const loading = new BookDriver({ A: { X: 1, Y: 1, Z: 1 } }, { window: 250, monitoredDays: 5 });
  for (const symbol of ['X', 'Y']) {
    await loading.send(histories([symbol]));
    assert.deepEqual(await loading.wait(500), []);
  }
  assert.ok(ofType(await loading.send(histories(['Z'])), 'forecast').every(({ coverage }) => coverage === 1));
});

test('a symbol that is unknown, or has a short history, is named and counted against the coverage', async () => {
  const driver = new BookDriver(
    { A: { X: 600, NEW: -300, TYPO: { quantity: 5 } } },
    { window: 250, monitoredDays: 5 },
  );
  await driver.send(histories(['X']), history(bars.Y.slice(200, PAST), 'NEW'));
  const [forecast, { positions }] = (await driver.wait(601)).slice(-2);
  assert.deepEqual(
    positions.map(({ symbol, value, leftOut }) => [symbol, value, leftOut]),
    [
      ['NEW', -300, 'short-history'],
      ['TYPO', null, 'no-forecast'],
      ['X', 600, undefined],
    ],
  );
  assert.equal(forecast.coverage, 600 / (600 + 300 + 450));
});

test('books that are added to a running engine begin from its last closes', async () => {
  const plain = new Driver({ levels: [0.99, 0.95], window: 250, monitoredDays: 5 });
  await plain.send(histories());
  const [forecast] = await new BookDriver({ A: { X: 1000, Y: -500 } }, {}, plain).send();
  assert.deepEqual(forecast, ofType((await started()).first, 'forecast').at(-1));
});

test('a VaR over its limit is a breach, once a day, at a close or a change of positions, but not in history', async () => {
  const driver = await started(
    { A: { X: 1e6 } },
    { books: [{ name: 'A', varLimit: 1000, currency: 'EUR' }] },
  );
  assert.deepEqual(ofType(driver.first, 'breach'), []);
  assert.deepEqual(ofType(await driver.hold({ A: { X: 1000 } }), 'breach'), []);
  const [breach] = ofType(await driver.hold({ A: { X: 2e6 } }), 'breach');
  assert.deepEqual([breach.when, breach.level, breach.limit, breach.currency], ['limit', 0.99, 1000, 'EUR']);
  assert.deepEqual(ofType(await driver.restart().hold({ A: { X: 3e6 } }), 'breach'), []);
  assert.deepEqual(
    ofType(await driver.send(bar('X')), 'breach').map(({ when, date }) => [when, date]),
    [['limit', today]],
  );
});

test('a live loss beyond VaR is a breach once it has stood, and one leg of a hedge is none', async () => {
  const driver = await started({ hedged: { X: 1000, Y: -1000 }, long: { X: 1000 } });
  driver.symbols.nowMs = Date.parse(`${today}T12:00:05Z`);
  assert.deepEqual(await driver.send(move('X', 0.9, '12:00:00'), move('X', 0.89, '12:00:04')), []);
  assert.deepEqual(await driver.wait(1), []);
  await driver.send(move('Y', 0.89, '12:00:04'));
  const events = await driver.restart().wait(1);
  assert.deepEqual(
    events.map(({ book, level, when }) => [book, level, when]),
    [
      ['long', 0.99, 'intraday'],
      ['long', 0.95, 'intraday'],
    ],
  );
  assertClose(events[0].loss, 110, 1e-9);
  await driver.restart().send(move('X', 0.8, '12:00:06'));
  assert.ok((await driver.wait(3)).every(({ book }) => book === 'hedged'));
});

test('in a replay the ticks keep the time, and symbols that come one after the other raise nothing', async () => {
  const books = { hedged: { X: 1000, Y: -1000 }, long: { X: 1000, Y: 1000 } };
  const day = (symbol) => ['10:00', '11:00', '12:00'].map((time, i) => move(symbol, [1, 0.9, 1][i], time));
  const [x, y] = [day('X'), day('Y')];
  const closes = [close(today, 'X'), close(today, 'Y')];
  const inOrder = ofType(
    await (await started(books)).send(...x.flatMap((ticks, i) => [ticks, y[i]]), closes),
    'breach',
  );
  assert.deepEqual(
    inOrder.map(({ book, level, time }) => [book, level, time]),
    [0.99, 0.95].map((level) => ['long', level, `${today}T11:00:00.000Z`]),
  );
  assert.deepEqual(ofType(await (await started(books)).send(...x, closes[0], ...y, closes[1]), 'breach'), []);
});

test('marks are throttled while the price hardly moves', async () => {
  const { symbols } = await started();
  const ticks = Array.from({ length: 600 }, (_, i) =>
    tick(new Date(Date.parse(today) + 100 * i).toISOString(), lastClose('X') * (1 + 1e-5 * (i % 3))),
  );
  await symbols.send(ticks);
  assert.equal(symbols.result.updates.length, 2);
});

test('the daily events depend neither on the order of the symbols nor on restarts, and the state does not grow', async () => {
  const books = { A: { X: 1000, Y: -500 }, B: { Y: { quantity: 3 }, Z: 200 } };
  const queues = () =>
    ['X', 'Y', 'Z'].map((symbol, i) => [
      ...histories([symbol]),
      ...barMessages(
        bars[symbol].slice(PAST, -1).filter((_, day) => day % 7 !== i),
        symbol,
      ),
      ...barMessages(bars[symbol].slice(-1), symbol),
    ]);
  const byBook = (events) => events.toSorted((a, b) => a.book.localeCompare(b.book));
  const whole = new BookDriver(books, { window: 250, monitoredDays: 5 });
  const expected = byBook(await whole.send(...queues()));
  assert.equal(ofType(expected, 'outcome').length, 90);
  for (const seed of [1, 2, 3]) {
    const random = seededRandom(seed);
    const driver = new BookDriver(books, { window: 250, monitoredDays: 5 });
    const events = [];
    for (let rest = queues(); rest.length > 0; rest = rest.filter(({ length }) => length > 0)) {
      events.push(...(await driver.send(rest[random.below(rest.length)].splice(0, 1 + random.below(5)))));
      if (random.uniform() < 0.4) driver.restart();
    }
    assert.deepEqual(JSON.stringify(byBook(events)), JSON.stringify(expected));
    assert.deepEqual([...driver.records.keys()].sort(), [...whole.records.keys()].sort());
  }
  assert.equal([...whole.records.keys()].filter((key) => key.includes(',share,')).length, 6);
});

test('a book that is emptied is scored once more, and can be filled again', async () => {
  const driver = await started();
  await driver.hold({});
  assert.deepEqual(types(await driver.send(bar('X'), bar('Y'))), ['outcome']);
  assert.deepEqual(await driver.restart().send(bar('X', 1, 1)), []);
  const [forecast] = await driver.hold({ A: { X: 5 } });
  assert.deepEqual([forecast.type, forecast.asOf, forecast.gross], ['forecast', dateAfter(today, 1), 5]);
});

test("any one of the books' records that is missing, altered or outdated is noticed", async () => {
  const driver = await started();
  const older = new Map(driver.records);
  await driver.send(bar('X'), bar('Y'));
  for (const [key, value] of driver.records) {
    const faults = [
      new Map([...driver.records].filter(([other]) => other !== key)),
      new Map(driver.records).set(key, value.replace('"data":', '"data": ')),
      ...(older.has(key) && older.get(key) !== value
        ? [new Map(driver.records).set(key, older.get(key))]
        : []),
    ];
    for (const fault of faults) assert.throws(() => new BookRecords(fault, new Map()), /damaged/, key);
  }
});

test('a late leg of a hedge, or a return that was never shared, is no breach and no backtested day', async () => {
  const scoredDays = ({ engine }) => engine.runners.get('A').context.book.scored.length;
  const driver = await started({ A: { X: 1000, Y: -1000 } }, { books: [{ name: 'A', varLimit: 40 }] });
  await driver.send(bar('X', 0.9));
  assert.deepEqual(types(await driver.wait(601)), ['outcome', 'forecast', 'contributions']);
  assert.equal(scoredDays(driver), 5);

  const skipping = await started({ A: { X: 1000 } }, { monitoredDays: 0 });
  const [outcome] = await skipping.send(history(bars.X.slice(PAST, PAST + 3), 'X'));
  assert.deepEqual([outcome.partial, outcome.coverage, scoredDays(skipping)], [true, 0, 0]);
});

test('bars of a day on which their market is shut count with the next, so a hedge still cancels', async () => {
  const own = { name: 'own', timeZone: 'UTC', open: '00:00', close: '24:00', holidays: [today] };
  const driver = await started(
    { hedged: { X: 1000, Y: -1000 }, long: { X: 1000 } },
    { markets: [own], market: 'own' },
  );
  const events = await driver.send(bar('X', 0.9), bar('Y', 0.9), bar('X', 0.8, 1), bar('Y', 0.8, 1));
  assert.deepEqual(
    ofType(events, 'outcome').map(({ book, date, profit }) => [book, date, Math.round(profit) + 0]),
    [
      ['long', dateAfter(today, 1), -200],
      ['hedged', dateAfter(today, 1), 0],
    ],
  );
});

test("a position that comes before its symbol's history is valued when that comes, and one of zero is none", async () => {
  const driver = await started({ A: { X: 1000 } });
  assert.equal((await driver.hold({ A: { X: 1000, NEW: 9000, GONE: 0 } }))[0].coverage, 0.1);
  const [{ type, coverage, positions }] = await driver.restart().send(history(bars.Y.slice(0, PAST), 'NEW'));
  assert.deepEqual([type, coverage, positions], ['revaluation', 1, 2]);
});

test('a book that goes back over its limit is told again', async () => {
  const driver = await started({ A: { X: 1 } }, { books: [{ name: 'A', varLimit: 1000 }] });
  const ids = [];
  for (const X of [1e6, 1, 1e8])
    ids.push(...ofType(await driver.hold({ A: { X } }), 'breach').map(({ id }) => id));
  assert.equal(new Set(ids).size, 2);
});

test('new levels, a new limit and a new primary model reach the standing forecast at a restart', async () => {
  const driver = await started({ A: { X: 1e6 } }, { models: ['riskmetrics', 'garch:normal:mle'] });
  await driver.send(bar('X'));
  const after = (options) => (Object.assign(driver.symbols.options, options), driver.restart().send());
  assert.deepEqual(await after({}), []);
  assert.deepEqual(
    (await after({ levels: [0.975] }))[0].risk.map(({ level }) => level),
    [0.975],
  );
  assert.deepEqual(types(await after({ books: [{ name: 'A', varLimit: 1 }] })), ['limit']);

  const [forecast] = await after({ primaryModel: 'garch:normal:mle' });
  const always = await started({ A: { X: 1e6 } }, { models: ['garch:normal:mle'], levels: [0.975] });
  assert.deepEqual(forecast.risk, ofType(await always.send(bar('X')), 'forecast')[0].risk);
  assert.deepEqual(driver.engine.runners.get('A').context.book.scored, []);
});
