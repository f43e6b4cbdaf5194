import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { gunzipSync } from 'node:zlib';
import { assertClose } from '../support/assertions.ts';
import { BookDriver, bookOf } from '../support/books.ts';
import { ofType } from '../support/engine.ts';

// This file was written by format version 1 and must never be made anew: see test/fixtures/README.md.
const { options, books, symbolRecords, bookRecords, after } = JSON.parse(
  gunzipSync(readFileSync(new URL('../fixtures/books-v1.json.gz', import.meta.url))).toString(),
);
const stored = (key) => JSON.parse(new Map(bookRecords).get(`,books,${key}`)).data;

function restored() {
  const driver = new BookDriver(books, options);
  [driver.symbols.records, driver.records] = [new Map(symbolRecords), new Map(bookRecords)];
  return driver;
}

test('books of format version 1 open whole, and go on from what they had', async () => {
  const driver = restored();
  assert.deepEqual(await driver.restart().send(), []);
  const { header, scored } = driver.engine.runners.get('A').context.book;
  assert.deepEqual(new Set(header.breaches.map(({ when }) => when)), new Set(['close', 'limit', 'intraday']));
  assert.equal(scored.length, 4);

  const events = await driver.send(after);
  const [outcome] = ofType(events, 'outcome');
  const [x, y] = stored('holdings,A,0');
  const [xBefore, yAfter] = [stored(`share,X,close,${x.day}`), stored(`share,Y,close,${y.day + 1}`)];
  assertClose(
    outcome.profit,
    1000 * (after[0].close / xBefore.price - 1) + y.value * Math.expm1(yAfter.move.logReturn),
    1e-12,
  );
  assert.equal(outcome.risk[0].var, stored('standing,A').figures.risk[0].var);
  assert.deepEqual(
    ofType(events, 'forecast').map(({ coverage, horizon }) => [coverage, horizon.days]),
    new Array(12).fill([1, 5]),
  );
});

test('books of format version 1 can be restated, on the earliest positions that they stored', async () => {
  const driver = restored().restart();
  const [{ price, move }, day] = [stored('share,X,close,14872'), stored('scored,A,14872')];
  const previous = price / Math.exp(move.logReturn);
  const correction = { type: 'bar', symbol: 'X', date: '2010-09-20', close: previous, correction: true };
  const events = await driver.send(correction);
  const [outcome] = ofType(events, 'outcome');
  assertClose(outcome.profit, day.profit - 1000 * (price / previous - 1), 1e-9);
  assert.deepEqual(
    [outcome.risk[0].var, outcome.positionsAssumed, outcome.pitEstimated, outcome.history],
    [day.risk[0].var, true, true, undefined],
  );
  assert.equal(ofType(events, 'withdrawn').filter(({ when }) => when === 'close').length, 2);
  assert.deepEqual(bookOf(driver.restart()).header.exceedances, { 0.99: 0, 0.95: 0 });
});
