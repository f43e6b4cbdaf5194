// Writing Kafka's record batches (format 2), uncompressed and without headers, into one buffer.
import { crc32c } from './crc32c.js';
import { BATCH, FLAG, LENGTH_FROM } from './record-decoding.js';

/** With the lengths of its texts in UTF-8, or -1 for null. */
export interface MeasuredRecord {
  readonly key: string | null;
  readonly value: string | null;
  readonly keyBytes: number;
  readonly valueBytes: number;
}

export interface Writer {
  readonly isTransactional: boolean;
  readonly producerId: bigint;
  readonly producerEpoch: number;
  readonly firstSequence: number;
}

/** Five varints of up to five bytes, and two fixed bytes. */
export const MOST_RECORD_OVERHEAD_BYTES = 27;

function varintBytes(value: number): number {
  return value < 64 ? 1 : Math.ceil((33 - Math.clz32(value)) / 7);
}

export function encodeBatch(records: readonly MeasuredRecord[], writer: Writer, timeMs: number): Buffer {
  let size = BATCH.records;
  for (const { keyBytes, valueBytes } of records) size += keyBytes + valueBytes + MOST_RECORD_OVERHEAD_BYTES;
  const bytes = Buffer.allocUnsafe(size);
  let at: number = BATCH.records;

  function varint(value: number): void {
    let rest = ((value << 1) ^ (value >> 31)) >>> 0;
    for (; rest >= 128; rest >>>= 7) bytes[at++] = (rest & 127) | 128;
    bytes[at++] = rest;
  }

  function text(value: string | null, length: number): void {
    varint(length);
    // Text with as many bytes as characters is ASCII, which is copied and not encoded.
    if (value !== null) at += bytes.write(value, at, length, value.length === length ? 'latin1' : 'utf8');
  }

  for (let index = 0; index < records.length; index++) {
    const { key, value, keyBytes, valueBytes } = records[index];
    const texts =
      varintBytes(keyBytes) + Math.max(0, keyBytes) + varintBytes(valueBytes) + Math.max(0, valueBytes);
    varint(3 + varintBytes(index) + texts);
    // No attributes, and the batch's own time.
    bytes[at++] = bytes[at++] = 0;
    varint(index);
    text(key, keyBytes);
    text(value, valueBytes);
    bytes[at++] = 0;
  }

  bytes.fill(0, 0, BATCH.records);
  bytes.writeInt32BE(at - LENGTH_FROM, BATCH.length);
  bytes[BATCH.magic] = 2;
  bytes.writeInt16BE(writer.isTransactional ? FLAG.transactional : 0, BATCH.attributes);
  bytes.writeInt32BE(records.length - 1, BATCH.lastOffsetDelta);
  for (const place of [BATCH.firstTimestamp, BATCH.maxTimestamp])
    bytes.writeBigInt64BE(BigInt(timeMs), place);
  bytes.writeBigInt64BE(writer.producerId, BATCH.producerId);
  bytes.writeInt16BE(writer.producerEpoch, BATCH.producerEpoch);
  bytes.writeInt32BE(writer.firstSequence, BATCH.firstSequence);
  bytes.writeInt32BE(records.length, BATCH.count);
  bytes.writeUInt32BE(crc32c(bytes.subarray(BATCH.attributes, at)), BATCH.checksum);
  return bytes.subarray(0, at);
}
