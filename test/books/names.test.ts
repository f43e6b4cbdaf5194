import assert from 'node:assert/strict';
import { test } from 'node:test';
import { assertClose } from '../support/assertions.ts';
import { BookDriver, bookOf, correlatedBars } from '../support/books.ts';
import { dateAfter } from '../support/data.ts';
import { history, ofType } from '../support/engine.ts';

const bars = correlatedBars(['X', 'Y'], 260);
const bar = (symbol, days, share = 1) => ({
  type: 'bar',
  symbol,
  date: dateAfter(bars.X.at(-1).date, days),
  close: share * bars[symbol].at(-1).close,
});
const RENAME = { type: 'rename', symbol: 'X', to: 'W' };

async function started(books = { A: { X: 1000, Y: -500 } }) {
  const driver = new BookDriver(books, { window: 250, monitoredDays: 3 });
  await driver.send(history(bars.X, 'X'), history(bars.Y, 'Y'));
  return driver;
}

/** The book updates of these messages, as they would be had X been renamed to W. */
async function renamedUpdates({ symbols }, ...messages) {
  await symbols.send(...messages);
  const text = JSON.stringify(symbols.result.updates);
  return JSON.parse(text.replaceAll('"symbol":"X"', '"symbol":"W"'));
}

test('a position follows its symbol to a new name, whose close may come before the rename or after it', async () => {
  const expected = await (await started()).send(bar('X', 1, 0.9), bar('Y', 1));
  for (const isRenameFirst of [true, false]) {
    const driver = await started();
    const batches = [[RENAME], await renamedUpdates(driver, bar('X', 1, 0.9), bar('Y', 1))];
    const events = [];
    for (const batch of isRenameFirst ? batches : batches.reverse())
      events.push(...(await driver.restart().process(batch)));
    const [outcome] = ofType(events, 'outcome');
    assertClose(outcome.profit, -100, 1e-9);
    assert.deepEqual(outcome, expected[0]);
    assert.deepEqual(ofType(events, 'forecast').at(-1), ofType(expected, 'forecast')[0]);
    assert.deepEqual(
      events.at(-1).positions.map(({ symbol }) => symbol),
      ['W', 'Y'],
    );
    assert.ok(![...driver.records.keys()].some((key) => key.includes('share,X')));
  }
});

test('a position that is given under both names counts once, and under the new name alone is no change', async () => {
  const driver = await started();
  await driver.process([RENAME]);
  const [both] = await driver.restart().hold({ A: { X: 1000, W: 1000, Y: -500 } });
  assert.deepEqual([both.gross, both.superseded], [1500, ['X']]);
  assert.deepEqual(await driver.restart().hold({ A: { W: 1000, Y: -500 } }), []);

  const direct = await started();
  await direct.process([RENAME]);
  assert.deepEqual(await direct.restart().hold({ A: { W: 1000, Y: -500 } }), []);
});

test('a correction under the new name reaches the days that were held under the old one', async () => {
  const driver = await started();
  await driver.hold({ A: { X: 3000, Y: -500 } });
  await driver.send(bar('X', 1), bar('Y', 1), bar('X', 2), bar('Y', 2));
  await driver.process([RENAME]);
  const updates = await renamedUpdates(driver, { ...bar('X', 1, 0.8), correction: true });
  const [first, second] = ofType(await driver.restart().process(updates), 'outcome');
  assertClose(first.profit, -200, 1e-9);
  assertClose(second.profit, 750, 1e-9);
});

test('a symbol can be renamed twice, and back', async () => {
  const driver = await started();
  for (const [symbol, to] of ['XW', 'WV', 'VX']) {
    const [forecast] = await driver.restart().process([{ type: 'rename', symbol, to }]);
    assert.deepEqual([forecast.coverage, [...bookOf(driver).positions.keys()].sort()], [1, [to, 'Y']]);
  }
});

test('a removed symbol is left out and not waited for, and its name can be used again', async () => {
  const driver = await started();
  const [forecast, { positions }] = await driver.process([{ type: 'remove', symbol: 'Y' }]);
  assert.deepEqual([forecast.coverage, forecast.leftOut], [2 / 3, { removed: 1 }]);
  assert.deepEqual(positions[1], { symbol: 'Y', value: -500, leftOut: 'removed' });
  const [outcome] = await driver.restart().send(bar('X', 1, 0.999));
  assert.deepEqual([outcome.coverage, outcome.partial], [2 / 3, undefined]);

  const fresh = new BookDriver({}, { window: 250, monitoredDays: 3 });
  await fresh.send(history(bars.Y, 'Y'), bar('Y', 1));
  const events = await driver.restart().process(fresh.symbols.result.updates);
  assert.deepEqual([ofType(events, 'outcome'), ofType(events, 'forecast').at(-1).coverage], [[], 1]);
});

test("a removed symbol's last close still counts in a book that was behind it", async () => {
  const driver = await started();
  await driver.send(bar('Y', 1, 1.01));
  await driver.process([{ type: 'remove', symbol: 'Y' }]);
  const [outcome, forecast] = await driver.restart().send(bar('X', 1));
  assertClose(outcome.profit, -5, 1e-9);
  assert.deepEqual([outcome.coverage, forecast.leftOut], [1, { removed: 1 }]);
});

test('the rename and remove messages reach the books, with positions that keep the old name', async () => {
  const [driver, clean] = [await started(), await started()];
  await driver.send(bar('X', 1, 0.9), RENAME);
  const [outcome] = ofType(await driver.restart().send(bar('Y', 1)), 'outcome');
  assert.deepEqual(outcome, (await clean.send(bar('X', 1, 0.9), bar('Y', 1)))[0]);
  const next = await driver.restart().send({ ...bar('X', 2), symbol: 'W' }, bar('Y', 2));
  assert.deepEqual(ofType(next, 'forecast'), ofType(await clean.send(bar('X', 2), bar('Y', 2)), 'forecast'));

  const [forecast] = await driver.restart().send({ type: 'remove', symbol: 'W' });
  assert.deepEqual([forecast.coverage, forecast.leftOut], [1 / 3, { removed: 1 }]);
});
