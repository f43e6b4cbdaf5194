import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { gunzipSync } from 'node:zlib';
import { assertClose } from '../support/assertions.ts';
import { BookDriver } from '../support/books.ts';
import { ofType } from '../support/engine.ts';

// This file was written by format version 1 and must never be made anew: see test/fixtures/README.md.
test('stored weights, trees and mixtures mean what they did in the release that wrote them', async () => {
  const { options, books, symbols, bookRecords, after, forecasts } = JSON.parse(
    gunzipSync(readFileSync(new URL('../fixtures/learnt-v1.json.gz', import.meta.url))).toString(),
  );
  const driver = new BookDriver(books, options);
  [driver.symbols.records, driver.records] = [new Map(symbols), new Map(bookRecords)];
  const bookEvents = await driver.restart().send(after);
  const events = [...driver.symbols.result.events, ...bookEvents];
  assert.deepEqual(ofType(events, 'refit'), []);
  assert.equal(forecasts.length, after.length * (options.models.length + 1));
  ofType(events, 'forecast').forEach(({ id, risk }, i, { length }) => {
    assert.deepEqual([id, length], [forecasts[i].id, forecasts.length]);
    risk.forEach(({ es }, j) => assertClose(es, forecasts[i].risk[j].es, 1e-7, id));
  });
});
