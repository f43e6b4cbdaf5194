import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { gunzipSync } from 'node:zlib';
import { assertClose } from '../support/assertions.ts';
import { BookDriver } from '../support/books.ts';
import { ofType } from '../support/engine.ts';

// This file was written by format version 1 and must never be made anew: see test/fixtures/README.md.
test('books of format version 1 open whole, and go on from what they had', async () => {
  const { options, books, symbolRecords, bookRecords, after } = JSON.parse(
    gunzipSync(readFileSync(new URL('../fixtures/books-v1.json.gz', import.meta.url))).toString(),
  );
  const stored = (key) => JSON.parse(new Map(bookRecords).get(`,books,${key}`)).data;
  const driver = new BookDriver(books, options);
  [driver.symbols.records, driver.records] = [new Map(symbolRecords), new Map(bookRecords)];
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
