import assert from 'node:assert/strict';
import { test } from 'node:test';
import { seededRandom } from '#src/numerics/random.js';
import { quietCloses } from '#src/sources/close-messages.js';
import { assertClose } from '../support/assertions.ts';
import { BookDriver, bookOf, correlatedBars } from '../support/books.ts';
import { dateAfter } from '../support/data.ts';
import { barMessages, history, ofType, tick } from '../support/engine.ts';

const PAST = 262;
const SYMBOLS = ['X', 'Y', 'Z'];
const bars = correlatedBars(SYMBOLS, PAST + 30);
const date = (days) => dateAfter(bars.X[PAST].date, days);
const lastClose = (symbol) => bars[symbol][PAST - 1].close;
/** Prices are given as shares of the last close of history. */
const bar = (symbol, days, share = 1) => ({
  type: 'bar',
  symbol,
  date: date(days),
  close: share * lastClose(symbol),
});
const fix = (...given) => ({ ...bar(...given), correction: true });
const move = (symbol, days, time, share) =>
  new Array(3).fill(tick(`${date(days)}T${time}`, share * lastClose(symbol), symbol));
const types = (events) => events.map(({ type }) => type);
const breaches = (events, type) =>
  ofType(events, type)
    .filter(({ level }) => level === 0.99)
    .map((event) => [event.date, event.when]);
const figuresOf = (driver, name = 'A') => bookOf(driver, name).standing.figures;

/** Every event that the driver ever gives is checked for an id of its own. */
async function started(books = { A: { X: 1000, Y: -500 } }, options = {}) {
  const driver = new BookDriver(books, { window: 250, monitoredDays: 3, ...options });
  const [ids, process] = [new Set(), driver.process.bind(driver)];
  driver.process = async (...given) => {
    const events = await process(...given);
    for (const { id } of events) assert.ok(!ids.has(id) && ids.add(id), id);
    return events;
  };
  await driver.send(SYMBOLS.map((symbol) => history(bars[symbol].slice(0, PAST), symbol)));
  return driver;
}

async function cleanRun(messages, ...given) {
  const driver = await started(...given);
  await driver.send(messages);
  return driver;
}

test('a corrected close is scored against the VaR that was published, and reveals or withdraws a breach', async () => {
  const driver = await started();
  const [first, forecast] = await driver.send(bar('X', 0), bar('Y', 0));
  assert.deepEqual([first.id, first.revision], [`book,A,outcome:${date(0)}`, undefined]);

  const events = await driver.restart().send(fix('X', 0, 0.94), fix('Y', 0, 1.01));
  assert.deepEqual(types(events), ['restated', 'outcome', 'breach', 'breach', 'forecast', 'contributions']);
  const [restated, outcome, , , again] = events;
  assertClose(outcome.profit, -60 - 5, 1e-9);
  assert.deepEqual(
    [restated.symbols, restated.days],
    [
      ['X', 'Y'],
      [{ date: date(0), before: { profit: 0, coverage: 1 }, after: { profit: outcome.profit, coverage: 1 } }],
    ],
  );
  const clean = await started();
  const [cleanOutcome] = await clean.send(bar('X', 0, 0.94), bar('Y', 0, 1.01));
  assert.deepEqual([outcome.revision, outcome.risk, outcome.pit], [1, cleanOutcome.risk, cleanOutcome.pit]);
  assert.deepEqual([again.revision, again.risk], [forecast.revision + 1, figuresOf(clean).risk]);
  assert.deepEqual(bookOf(driver).header.exceedances, { 0.99: 1, 0.95: 1 });
  assert.ok(driver.symbols.result.updates.every(({ residuals }) => residuals === undefined));

  assert.deepEqual(await driver.restart().send(fix('X', 0, 0.94)), []);
  assert.deepEqual(breaches(await driver.send(fix('X', 0, 1.01)), 'withdrawn'), [[date(0), 'close']]);
  assert.deepEqual(bookOf(driver).header.breaches, []);
  assert.deepEqual(bookOf(driver).header.exceedances, { 0.99: 0, 0.95: 0 });
  assert.deepEqual(breaches(await driver.restart().send(fix('X', 0, 0.9)), 'breach'), [[date(0), 'close']]);
});

test('past days are scored on the positions that were held then, also of a symbol that has been sold', async () => {
  const driver = await started({ A: { X: { quantity: 10 }, Y: 100 } });
  await driver.hold({ A: { X: { quantity: -20 }, Y: 100 } });
  await driver.send(bar('X', 0), bar('Y', 0));
  await driver.hold({ A: { Y: 100, Z: 700 } });
  for (const days of [1, 2]) await driver.send(SYMBOLS.map((symbol) => bar(symbol, days)));

  const events = await driver.restart().send(fix('X', 0, 1.002), fix('Z', 0, 0.5));
  assert.deepEqual(types(events), ['restated', 'outcome', 'outcome', 'forecast', 'contributions']);
  const [, first, second] = events;
  assertClose(first.profit, 10 * 0.002 * lastClose('X'), 1e-9);
  assertClose(second.profit, -20 * -0.002 * lastClose('X'), 1e-9);
  assert.deepEqual([first.pitEstimated, first.positionsAssumed], [true, undefined]);
});

test('an estimated PIT is near the true one, and on the same side of each VaR', async () => {
  const driver = await started({ A: { X: 1000 } });
  const { profits } = bookOf(driver).standing;
  await driver.send(bar('X', 0), bar('X', 1));
  for (const rank of [2, 3, 12, 13, 40, 100, 170, 240]) {
    const [outcome] = ofType(await driver.send(fix('X', 0, 1 + profits[rank - 1] / 1000)), 'outcome');
    assert.ok(Math.abs(outcome.pit - rank / 251) < 0.03, `${rank}: ${outcome.pit}`);
    for (const { level, exceeded } of outcome.risk) assert.equal(outcome.pit < 1 - level, exceeded);
  }
});

test('a late split takes back the loss and its breaches, at the close and during the day', async () => {
  const driver = await started({ A: { X: 1000 } });
  const wrong = await driver.send(move('X', 0, '10:00', 0.5), move('X', 0, '11:00', 0.5), bar('X', 0, 0.5));
  await driver.send(bar('X', 1, 0.5));
  const events = await driver.restart().send({ type: 'split', symbol: 'X', date: date(0), ratio: 2 });
  assertClose(1 + ofType(events, 'outcome')[0].profit, 1, 1e-9);
  assert.equal(breaches(wrong, 'breach').length, 2);
  assert.deepEqual(breaches(events, 'withdrawn').sort(), breaches(wrong, 'breach').sort());
});

test('a close alone does not disprove a loss that was seen during the day, but a low does', async () => {
  const driver = await started({ A: { X: 1000 } });
  await driver.send(move('X', 0, '10:00', 0.95), move('X', 0, '11:00', 0.95), bar('X', 0, 0.95));
  assert.deepEqual(breaches(await driver.send(fix('X', 0)), 'withdrawn'), [[date(0), 'close']]);

  const misprinted = await started({ A: { X: 1000 } });
  await misprinted.send(move('X', 0, '10:00', 0.95), move('X', 0, '11:00', 1), {
    ...bar('X', 0),
    type: 'close',
  });
  const [open, high, low] = [1, 1.001, 0.999].map((share) => share * lastClose('X'));
  const events = await misprinted.send({ ...bar('X', 0), open, high, low });
  assert.deepEqual(breaches(events, 'withdrawn'), [[date(0), 'intraday']]);
  assert.deepEqual(ofType(events, 'outcome'), []);
});

test('the open day goes by the corrected close, and its breach can be withdrawn and raised again', async () => {
  const driver = await started({ A: { X: 1000 } });
  await driver.send(bar('X', 0));
  driver.symbols.nowMs = Date.parse(`${date(1)}T12:00:01Z`);
  await driver.send(move('X', 1, '12:00:00', 0.96));
  assert.deepEqual(breaches(await driver.wait(3), 'breach'), [[date(1), 'intraday']]);

  const events = await driver.restart().send(fix('X', 0, 0.96));
  assert.deepEqual(breaches(events, 'withdrawn'), [[date(1), 'intraday']]);
  assertClose(1 + driver.engine.runners.get('A').profit.total, 1, 1e-9);

  await driver.restart().send(fix('X', 0, 1.005));
  const [breach] = await driver.restart().wait(3);
  assert.deepEqual([breach.when, breach.revision], ['intraday', 2]);
  assertClose(breach.loss, 1000 * (1 - 0.96 / 1.005), 1e-9);
});

test('a small correction leaves the breach of a loss that had gone much further', async () => {
  const driver = await started({ A: { X: 1000 } });
  await driver.send(bar('X', 0));
  const justBeyond = 1 - figuresOf(driver).risk[0].var / 1000 - 0.001;
  await driver.send([justBeyond, justBeyond, 0.95, 1].flatMap((share, i) => move('X', 1, `1${i}:00`, share)));
  assert.deepEqual(ofType(await driver.restart().send(fix('X', 0, 0.995)), 'withdrawn'), []);
  assertClose(bookOf(driver).header.breaches[0].loss, 1000 * (1 - 0.95 / 0.995), 1e-9);
});

test('a breach of the limit that rested on a wrong close is withdrawn', async () => {
  const driver = await started({ A: { X: 1000 } }, { books: [{ name: 'A', varLimit: 60 }] });
  assert.deepEqual(breaches(await driver.send(bar('X', 0, 1.3)), 'breach'), [[date(0), 'limit']]);
  assert.deepEqual(breaches(await driver.restart().send(fix('X', 0)), 'withdrawn'), [[date(0), 'limit']]);
  assert.deepEqual(bookOf(driver).header.breaches, []);
  assert.deepEqual(breaches(await driver.send(fix('X', 0, 1.3)), 'breach'), [[date(0), 'limit']]);
});

test('a day of history is scored again, but raises and counts no breach', async () => {
  const driver = await started();
  const events = await driver.send(fix('X', -1, 0.8));
  const [outcome] = ofType(events, 'outcome');
  assert.deepEqual([outcome.history, outcome.risk[0].exceeded], [true, true]);
  assert.deepEqual([ofType(events, 'breach'), bookOf(driver).header.exceedances], [[], {}]);
  assert.deepEqual(ofType(await driver.send(fix('X', -1)), 'withdrawn'), []);
});

test("a correction that comes before the book's day is complete gives the first issue", async () => {
  const driver = await started();
  assert.deepEqual(await driver.send(bar('X', 0), fix('X', 0, 0.94)), []);
  const clean = await started();
  assert.deepEqual(
    await driver.restart().send(bar('Y', 0)),
    await clean.send(bar('X', 0, 0.94), bar('Y', 0)),
  );
});

test('the forecasts of a symbol that is ahead of the book are corrected too', async () => {
  const options = [undefined, { horizon: 2, horizonPaths: 1000 }];
  const driver = await started(...options);
  await driver.send(bar('X', 0), bar('Y', 0), bar('X', 1), bar('X', 2), fix('X', 0, 0.97));
  const clean = await cleanRun([bar('X', 0, 0.97), bar('Y', 0), bar('X', 1), bar('X', 2)], ...options);
  for (const days of [1, 2]) {
    assert.deepEqual(figuresOf(driver), figuresOf(clean));
    assert.deepEqual(await driver.restart().send(bar('Y', days)), await clean.send(bar('Y', days)));
  }
});

test('an inserted day takes its part of the move, whether or not the book had that day', async () => {
  const driver = await started();
  await driver.send(bar('X', 0), bar('Y', 0), bar('Y', 1), bar('X', 3, 0.9), bar('Y', 3, 1.02));
  const published = bookOf(driver).scored.at(-1).risk;
  const outcomesOf = async (message) =>
    ofType(await driver.restart().send(message), 'outcome').map((each) => [
      each.date,
      Number(each.profit.toFixed(6)) + 0,
    ]);
  assert.deepEqual(await outcomesOf(fix('X', 1, 0.9)), [
    [date(1), -100],
    [date(3), -10],
  ]);
  assert.deepEqual(await outcomesOf(fix('Y', 2, 1.02)), [
    [date(2), -10],
    [date(3), 0],
  ]);
  assert.deepEqual(await outcomesOf(fix('X', 2, 0.9)), []);
  assert.deepEqual(bookOf(driver).scored.at(-2).risk, published);
});

test('a day that was partial is scored in full when its missing close comes, late or as a correction', async () => {
  for (const rest of [[bar('Y', 0, 1.02)], [bar('X', 1), bar('Y', 1), fix('Y', 0, 1.02)]]) {
    const driver = await started();
    await driver.send(bar('X', 0, 0.9), move('Y', 0, '10:00', 0.99).slice(0, rest.length === 1 ? 3 : 0));
    assert.equal(ofType(await driver.wait(601), 'outcome')[0].partial, true);
    const events = await driver.restart().send(rest);
    const outcome = ofType(events, 'outcome').find((each) => each.date === date(0));
    assertClose(outcome.profit, -110, 1e-9);
    assert.deepEqual([outcome.partial, outcome.coverage, outcome.revision], [undefined, 1, 1]);
    assert.ok(breaches(events, 'breach').some(([day, when]) => day === date(0) && when === 'close'));
    assert.deepEqual(bookOf(driver).partial, []);
  }
});

test('an incomplete day lowers the coverage but not the VaR, raises its breach, and is mended by its bar', async () => {
  const driver = await started({ A: { X: 1000, Y: 3000 } });
  const morning = Array.from({ length: 20 }, (_, i) => move('X', 0, `10:${10 + i}`, 0.9)[0]);
  for (const each of morning) {
    driver.symbols.nowMs = Date.parse(each.time);
    await driver.send(each);
  }
  driver.symbols.nowMs = Date.parse(`${date(1)}T00:05Z`);
  const events = await driver.send(
    quietCloses(driver.symbols.engine, driver.symbols.nowMs).map(({ text }) => text),
    bar('Y', 0, 0.97),
  );
  const [[outcome], [forecast], [{ positions }]] = ['outcome', 'forecast', 'contributions'].map((type) =>
    ofType(events, type),
  );
  for (const event of [outcome, forecast])
    assert.deepEqual([event.coverage, event.incomplete], [0.75, ['X']]);
  assert.deepEqual([positions[0].incomplete, breaches(events, 'breach').at(-1)], [true, [date(0), 'close']]);
  const clean = await cleanRun([bar('X', 0, 0.9), bar('Y', 0, 0.97)], { A: { X: 1000, Y: 3000 } });
  assert.deepEqual(forecast.risk, figuresOf(clean).risk);
  await driver.wait(86_400);
  assert.equal((await driver.send(bar('X', 1, 0.9), bar('Y', 1, 0.97)))[0].coverage, 0.75);

  const mended = ofType(await driver.restart().send(bar('X', 0, 0.9)), 'outcome');
  assert.deepEqual(
    mended.map((each) => [each.date, each.coverage, each.incomplete]),
    [0, 1].map((days) => [date(days), 1, undefined]),
  );
});

test('the deadline waits for a delayed feed, and for a backlog of marks', async () => {
  const driver = await started();
  driver.symbols.nowMs = Date.parse(`${date(0)}T23:45Z`);
  await driver.send(move('Y', 0, '23:30', 1));
  await driver.wait(16 * 60);
  await driver.send(bar('X', 0));
  // The market closed at midnight, so the feed does at 00:15, and the deadline is ten minutes later.
  assert.deepEqual(await driver.restart().wait(24 * 60), []);
  assert.equal((await driver.wait(1))[0].partial, true);

  const behind = await started();
  await behind.send(bar('X', 0));
  for (const time of ['10:00', '11:00']) {
    assert.deepEqual(await behind.wait(500), []);
    await behind.send(move('Y', 0, time, 1));
  }
  assert.deepEqual(await behind.wait(599), []);
  assert.equal((await behind.wait(2))[0].partial, true);
});

test('wrong and missing closes, trades and restarts end on the profits and forecasts of a clean run', async () => {
  const DAYS = 14;
  for (const seed of [1, 2, 3, 4]) {
    const random = seededRandom(seed);
    // A missing close holds up the book's day, and a trade would then fall on another day than in the clean run.
    const hasGaps = seed % 2 === 0;
    const someBooks = () => ({
      A: { X: { quantity: 1 + random.below(9) }, Y: -100 * random.below(4), Z: 100 * random.below(2) },
    });
    const options = [someBooks(), { refitEvery: 5 }];
    const [driver, clean] = [await started(...options), await started(...options)];
    const owed = [];
    const counted = { 0.99: 0, 0.95: 0 };
    const send = async (messages) => {
      for (const { type, when, level } of await driver.send(messages))
        if (when === 'close') counted[level] += type === 'breach' ? 1 : -1;
      if (random.uniform() < 0.3) driver.restart();
    };
    for (let day = 0; day < DAYS; day++) {
      const right = SYMBOLS.flatMap((symbol) => barMessages([bars[symbol][PAST + day]], symbol));
      await clean.send(right);
      for (const each of right) {
        const fault = day < DAYS - 1 && random.uniform() < (hasGaps ? 0.5 : 0.3);
        if (fault) owed.push({ ...each, correction: true });
        if (fault && hasGaps && random.uniform() < 0.8) continue;
        await send({ ...each, close: each.close * (fault ? 0.95 + 0.1 * random.uniform() : 1) });
        if (owed.length > 0 && random.uniform() < 0.2) await send(owed.splice(random.below(owed.length), 2));
      }
      const books = someBooks();
      if (!hasGaps && random.uniform() < 0.4) for (const each of [driver, clean]) await each.hold(books);
    }
    await send(owed);

    const [book, expected] = [bookOf(driver), bookOf(clean)];
    assert.deepEqual(
      [book.standing, book.header.current],
      JSON.parse(JSON.stringify([expected.standing, expected.header.current])),
    );
    assert.equal(book.scored.length, expected.scored.length);
    book.scored.forEach(({ profit }, i) => assert.ok(Math.abs(profit - expected.scored[i].profit) < 1e-9));
    [0.99, 0.95].forEach((level, i) => {
      const hits = book.scored.slice(-DAYS).filter(({ profit, risk }) => -profit > risk[i].var).length;
      assert.deepEqual([book.header.exceedances[level] ?? 0, counted[level]], [hits, hits]);
    });
  }
});
