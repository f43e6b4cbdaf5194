// Against kafkajs's own codec, which is the plain version. The tests on a broker add Java's.
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { test } from 'node:test';
import fc from 'fast-check';
import { crc32c } from '#src/kafka/client/crc32c.js';
import { OutgoingRecords } from '#src/kafka/client/outgoing-records.js';
import { decodeBatches } from '#src/kafka/client/record-decoding.js';
import { OutgoingBatch } from '#src/kafka/client/record-encoding.js';

const require = createRequire(import.meta.url);
const Record = require('kafkajs/src/protocol/recordBatch/record/v0');
const { RecordBatch } = require('kafkajs/src/protocol/recordBatch/v0');

const TIME_MS = 1_700_000_000_000;
const WRITER = { isTransactional: true, producerId: 7n, producerEpoch: 3, firstSequence: 99 };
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

test('a CRC-32C of several blocks is that of kafkajs, whatever is left over', () => {
  const plain = require('kafkajs/src/protocol/recordBatch/crc32C');
  const bytes = Buffer.from(Array.from({ length: 9000 }, (_, i) => (i * i) >> 3));
  for (let from = 0; from < 17; from++)
    assert.equal(crc32c(bytes.subarray(from)), plain(bytes.subarray(from)));
});

test('a batch is written byte for byte as kafkajs writes it', async () => {
  for (const sample of fc.sample(records, { seed: 1, numRuns: 25 })) {
    const batch = new OutgoingBatch();
    const messages = sample.filter(({ key, value }, i) =>
      batch.add(key, i % 2 && value ? Buffer.from(value) : value),
    );
    const ours = batch.encode(WRITER, TIME_MS);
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
    batch.release();
  }
});

test('records are cut into batches that the broker takes, and a larger one goes alone', async () => {
  const values = [300_000, 300_000, 300_000, 900_000, 5].map((length, i) => String(i).repeat(length));
  const { batches } = new OutgoingRecords(values.map((value) => ({ key: null, value })));
  assert.deepEqual(
    batches.map(({ length }) => length),
    [2, 1, 1, 1],
  );
  const decoded = await decodeBatches(Buffer.concat(batches.map((batch) => batch.encode(WRITER, TIME_MS))));
  assert.deepEqual(
    decoded.map(({ value }) => String(value)),
    values,
  );
});

test('the bytes of an attempt that got no answer are never written over', async () => {
  const [batch] = new OutgoingRecords([{ key: 'a', value: 'first' }]).batches;
  const unanswered = batch.encode(WRITER, TIME_MS);
  const before = Buffer.from(unanswered);
  assert.equal(String((await decodeBatches(batch.encode(WRITER, TIME_MS + 1)))[0].value), 'first');
  batch.release();
  new OutgoingRecords([{ key: 'b', value: 'second' }]).batches[0].encode(WRITER, TIME_MS);
  assert.ok(unanswered.equals(before));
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
