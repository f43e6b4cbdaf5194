import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { readMessage } from '#src/market/parse-message.js';
import { scanTick, scanTickText } from '#src/market/scan-tick.js';

const digits = (least, most) => fc.stringMatching(new RegExp(`^\\d{${least},${most}}$`));
const decimal = fc
  .tuple(fc.nat(), fc.option(digits(1, 9)))
  .map(([whole, part]) => (part ? `${whole}.${part}` : `${whole}`));
const iso = fc
  .tuple(
    fc.date({ min: new Date(0), max: new Date(4e12), noInvalidDate: true }),
    digits(0, 9),
    fc.constantFrom('Z', 'Z', 'Z', '+05:30', ''),
  )
  .map(([date, part, zone]) => `"${date.toISOString().slice(0, 19)}${part && `.${part}`}${zone}"`);
const fields = fc.tuple(
  fc.string({ minLength: 1, maxLength: 5 }).map((symbol) => ['symbol', JSON.stringify(symbol)]),
  fc.oneof(iso, iso, fc.integer({ min: 1e8, max: 4e12 }).map(String), decimal).map((time) => ['time', time]),
  decimal.map((price) => ['price', price]),
  fc.tuple(
    fc.constantFrom('size', 'size', 'venue', 'type', 'price', 'time', 'symbol', 'bid', 'sets'),
    fc.oneof(decimal, fc.constantFrom('"X"', '"bar"', '"range"', '"12.5"', 'null')),
  ),
);
const texts = fc
  .tuple(
    fields.chain((all) => fc.shuffledSubarray(all, { minLength: 3 })),
    fc.constantFrom('', ' '),
  )
  .map(
    ([pairs, space]) => `{${pairs.map(([name, value]) => `"${name}":${space}${value}`).join(`,${space}`)}}`,
  );

/** Whether the shortcut took it. Digits stand around it, as another record's bytes might. */
function agrees(text) {
  const tick = scanTick(Buffer.from(`12${text}34"}`), 2, 2 + Buffer.byteLength(text));
  assert.deepEqual(scanTickText(text), tick);
  if (tick !== undefined) assert.deepEqual({ ...tick }, readMessage(JSON.parse(text), ''), text);
  return tick !== undefined;
}

test('a scanned tick is what the general reader gives, to the last bit', () => {
  const taken = fc.sample(texts, { seed: 1, numRuns: 4000 }).filter(agrees);
  assert.ok(taken.length > 600, `${taken.length} taken`);
});

test('no slip of one character gets through that the general reader would read otherwise', () => {
  for (const text of [
    '{"symbol":"IBM","time":"2013-02-28T23:59:50.120Z","price":10.9,"size":100}',
    '{"time": 1381152600, "price": 0.5, "symbol": "A"}',
  ]) {
    assert.ok(agrees(text));
    for (let at = 0; at <= text.length; at++) {
      for (const character of ['', ...'0369.-e",: \\{}Z\n\xe9'])
        for (const cut of [0, 1]) agrees(text.slice(0, at) + character + text.slice(at + cut));
    }
  }
});
