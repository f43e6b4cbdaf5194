// Against `String`, `JSON.stringify` and `seal`, which are the plain versions.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { JsonBytes } from '#src/store/json/json-bytes.js';
import { MOST_NUMBER_BYTES, writeNumber } from '#src/store/json/number-bytes.js';
import { seal, sealedBytes } from '#src/store/sealed-record.js';
import { seededRandom } from '#src/numerics/random.js';

const bytes = Buffer.alloc(MOST_NUMBER_BYTES);
const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
const bits = new DataView(new ArrayBuffer(8));

function check(value) {
  const text = bytes.toString('latin1', 0, writeNumber(view, 0, value));
  if (text !== String(value)) assert.equal(text, String(value));
}

/** And the numbers that lie next to it. */
function checkAround(value, steps) {
  for (let step = -steps; step <= steps; step++) {
    bits.setFloat64(0, value);
    bits.setBigInt64(0, bits.getBigInt64(0) + BigInt(step));
    check(bits.getFloat64(0));
  }
}

test('numbers of every size and length are written as String writes them', () => {
  const random = seededRandom(1);
  for (let i = 0; i < 30_000; i++) {
    const value = 10 ** (25 * random.uniform() - 8);
    for (const each of [value, -value, Math.fround(value), Math.round(value)]) check(each);
    checkAround(Number(value.toPrecision(1 + (i % 17))), 1);
  }
});

test('so are those at powers of ten and two, halfway between two texts, and at the ends', () => {
  for (let power = -8; power < 23; power++)
    for (const first of [1, 2, 5, 9]) checkAround(Number(`${first}e${power}`), 20);
  for (let power = -30; power < 55; power++) checkAround(2 ** power, 20);
  for (let eighths = 1; eighths < 800; eighths++) check(2 ** 49 + eighths / 8);
  for (const value of [0, -0, 5e-324, -Number.MAX_VALUE, -1.2345678901234567e-6, NaN, -Infinity])
    check(value);
});

const texts = fc.oneof(
  fc.string({ unit: 'binary' }),
  fc.string({ minLength: 90, maxLength: 110 }),
  fc.constantFrom('\ud800', '\x7f', 'é'.repeat(200), 'A'.repeat(70_000), `${'A'.repeat(200)}\n`),
);
const { data } = fc.letrec((tie) => ({
  data: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(texts, fc.double(), fc.integer(), fc.constantFrom(true, false, null)),
    fc.array(fc.option(tie('data'), { nil: undefined })),
    fc.dictionary(fc.oneof(fc.string({ maxLength: 14 }), texts), fc.option(tie('data'), { nil: undefined })),
  ),
}));

test('plain data is written as JSON.stringify writes it, however the buffer must grow', () => {
  for (const value of fc.sample(data, { seed: 1, numRuns: 500 })) {
    const json = new JsonBytes();
    assert.ok(Buffer.from(JSON.stringify(value)).equals(json.slice(7, json.value(7, value))));
  }
});

test('a record is sealed in bytes as it is in text, whatever the lengths of its key and checksum', () => {
  const cases = fc.sample(fc.tuple(texts, data), { seed: 2, numRuns: 200 });
  for (let i = 0; i < 5000; i++) cases.push(['k', i]);
  for (const [key, value] of cases) assert.ok(Buffer.from(seal(key, value)).equals(sealedBytes(key, value)));
});
