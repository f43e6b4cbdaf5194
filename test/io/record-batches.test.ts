// Against kafkajs's own codec, which is the plain version. The tests on a broker add Java's.
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { test } from 'node:test';
import fc from 'fast-check';
import { crc32c } from '#src/io/kafka/crc32c.js';
import { decodeBatches } from '#src/io/kafka/record-decoding.js';
import { encodeBatch } from '#src/io/kafka/record-encoding.js';

const require = createRequire(import.meta.url);
const Record = require('kafkajs/src/protocol/recordBatch/record/v0');
const { RecordBatch } = require('kafkajs/src/protocol/recordBatch/v0');

const TIME_MS = 1_700_000_000_000;
const text = fc.option(
  fc.oneof(
    fc.string({ unit: 'grapheme' }),
    fc.constantFrom(63, 64, 8191, 8192, 70_000).map((length) => 'x'.repeat(length)),
  ),
);
const records = fc.array(fc.record({ key: text, value: text }), { minLength: 1, maxLength: 70, size: 'max' });

async function plainBatch(messages, options = {}) {
  const header = {
    firstTimestamp: TIME_MS,
    maxTimestamp: TIME_MS,
    lastOffsetDelta: messages.length - 1,
    ...options,
  };
  return (
    await RecordBatch({
      ...header,
      records: messages.map((message, offsetDelta) => Record({ ...message, offsetDelta })),
    })
  ).buffer;
}

test("CRC-32C gives RFC 3720's check values", () => {
  const ascending = Uint8Array.from({ length: 32 }, (_, i) => i);
  assert.deepEqual(
    [new Uint8Array(32), new Uint8Array(32).fill(255), ascending, Buffer.from('123456789')].map(crc32c),
    [0x8a9136aa, 0x62a8ab43, 0x46dd794e, 0xe3069283],
  );
});

test('a batch is written byte for byte as kafkajs writes it', async () => {
  const bytesOf = (value) => (value === null ? -1 : Buffer.byteLength(value));
  for (const messages of fc.sample(records, { seed: 1, numRuns: 25 })) {
    const measured = messages.map(({ key, value }) => ({
      key,
      value,
      keyBytes: bytesOf(key),
      valueBytes: bytesOf(value),
    }));
    const ours = encodeBatch(
      measured,
      { isTransactional: true, producerId: 7n, producerEpoch: 3, firstSequence: 99 },
      TIME_MS,
    );
    assert.ok(
      ours.equals(
        await plainBatch(messages, {
          transactional: true,
          producerId: 7,
          producerEpoch: 3,
          firstSequence: 99,
        }),
      ),
    );
  }
});

test('batches are read back with their headers, far-off times and nulls, up to one that is cut short', async () => {
  const deltasMs = [0, -1, 2 ** 31, -(2 ** 40)];
  for (const some of fc.sample(records, { seed: 2, numRuns: 10 })) {
    const messages = some.map((message, i) => ({
      ...message,
      timestampDelta: deltasMs[i % 4],
      headers: i % 2 ? { a: 'b' } : {},
    }));
    const batch = await plainBatch(messages, { firstOffset: 2 ** 33 });
    const decoded = await decodeBatches(Buffer.concat([batch, batch.subarray(0, -1)]));
    assert.deepEqual(
      decoded.map(({ key, value, offset, timestamp }) => [
        key && String(key),
        value && String(value),
        offset,
        timestamp,
      ]),
      messages.map(({ key, value, timestampDelta }, i) => [
        key,
        value,
        2 ** 33 + i,
        TIME_MS + timestampDelta,
      ]),
    );
  }
});

test('a record that overruns its batch is an error', async () => {
  const batch = await plainBatch([{ key: 'a', value: 'b' }]);
  batch[61] += 2;
  await assert.rejects(decodeBatches(batch), /damaged/);
});
