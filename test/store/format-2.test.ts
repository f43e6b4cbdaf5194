import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { gunzipSync } from 'node:zlib';
import { assertClose } from '../support/assertions.ts';
import { BookDriver } from '../support/books.ts';

// This file was written by format version 2 and must never be made anew: see test/fixtures/README.md.
test('state of format version 2 opens whole, and goes on as the run that stored it did', async () => {
  const { options, books, nowMs, symbolRecords, bookRecords, after, expected } = JSON.parse(
    gunzipSync(readFileSync(new URL('../fixtures/restated-v2.json.gz', import.meta.url))).toString(),
  );
  const driver = new BookDriver(books, options);
  Object.assign(driver.symbols, { nowMs, records: new Map(symbolRecords) });
  driver.records = new Map(bookRecords);
  driver.restart();
  const events = [];
  for (const batch of after) {
    const bookEvents = await driver.send(batch);
    events.push(...driver.symbols.result.events, ...bookEvents);
  }
  const marks = ({ id, incomplete, provisional, coverage }) => [id, incomplete, provisional, coverage];
  assert.deepEqual(events.map(marks), expected.map(marks));
  assert.ok(
    events.some(({ cause }) => cause === 'ticks') && events.some(({ book, revision }) => book && revision),
  );
  // A better search may differ a little from that release's fits.
  expected.forEach(({ id, type, risk, profit }, i) => {
    if (type === 'forecast') assertClose(events[i].risk[0].var, risk[0].var, 0.01, id);
    if (profit !== undefined) assertClose(events[i].profit, profit, 1e-9, id);
  });
});
