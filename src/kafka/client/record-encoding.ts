// Writing Kafka's record batches (format 2), uncompressed and without headers.
import { crc32c } from './crc32c.js';
import { BATCH, FLAG, LENGTH_FROM } from './record-decoding.js';

export interface Writer {
  readonly isTransactional: boolean;
  readonly producerId: bigint;
  readonly producerEpoch: number;
  readonly firstSequence: number;
}

/** The broker takes about a megabyte in one batch, and kafkajs splits nothing. */
const BATCH_BYTES = 800_000;
/** Left free before a batch for the head of its request, so that the batch need not be copied behind that. */
export const HEAD_ROOM_BYTES = 1024;
const BUFFER_BYTES = HEAD_ROOM_BYTES + BATCH.records + BATCH_BYTES;
/** Five varints of up to five bytes, and two fixed bytes. */
const MOST_RECORD_OVERHEAD_BYTES = 27;
/** Up to here a loop over a text, such as a key, is quicker than a call to Node. */
const MOST_LOOPED_BYTES = 64;
/** What four partitions hold at a close. Fresh buffers cost page faults, and bring on a full collection. */
const MOST_SPARE_BUFFERS = 72;

const spareBuffers: Buffer[] = [];

function varintBytes(value: number): number {
  return value < 64 ? 1 : Math.ceil((33 - Math.clz32(value)) / 7);
}

function writeVarint(bytes: Buffer, at: number, value: number): number {
  let rest = ((value << 1) ^ (value >> 31)) >>> 0;
  for (; rest >= 128; rest >>>= 7) bytes[at++] = (rest & 127) | 128;
  bytes[at] = rest;
  return at + 1;
}

function isShortAscii(text: string): boolean {
  let codes = text.length > MOST_LOOPED_BYTES ? 128 : 0;
  for (let i = 0; i < text.length && codes < 128; i++) codes |= text.charCodeAt(i);
  return codes < 128;
}

/** -1 stands for null. */
function lengthOf(field: Uint8Array | string | null): number {
  if (typeof field !== 'string') return field === null ? -1 : field.length;
  return isShortAscii(field) ? field.length : Buffer.byteLength(field);
}

function writeField(bytes: Buffer, from: number, field: Uint8Array | string | null, length: number): number {
  const at = writeVarint(bytes, from, length);
  if (field === null) return at;
  if (typeof field !== 'string') bytes.set(field, at);
  // Text with as many bytes as characters is ASCII.
  else if (length > MOST_LOOPED_BYTES || field.length !== length) bytes.write(field, at);
  else for (let i = 0; i < length; i++) bytes[at + i] = field.charCodeAt(i);
  return at + length;
}

/** Records that go to the broker together. They are encoded as they are added. */
export class OutgoingBatch {
  /** The count of its records, under the name by which kafkajs advances its sequence numbers. */
  length = 0;
  private bytes = spareBuffers.pop() ?? Buffer.allocUnsafeSlow(BUFFER_BYTES);
  private end = HEAD_ROOM_BYTES + BATCH.records;
  private isHandedOut = false;

  /** False if there is no room for it, which there always is for the first. */
  add(key: string | null, value: Uint8Array | string | null): boolean {
    const keyBytes = lengthOf(key);
    const valueBytes = lengthOf(value);
    const mostEnd = this.end + keyBytes + valueBytes + MOST_RECORD_OVERHEAD_BYTES;
    if (mostEnd > BUFFER_BYTES && this.length > 0) return false;
    if (mostEnd > this.bytes.length) this.bytes = Buffer.allocUnsafeSlow(mostEnd);

    const { bytes } = this;
    const index = this.length++;
    const fieldBytes =
      varintBytes(keyBytes) + Math.max(0, keyBytes) + varintBytes(valueBytes) + Math.max(0, valueBytes);
    let at = writeVarint(bytes, this.end, 3 + varintBytes(index) + fieldBytes);
    // No attributes, and the batch's own time.
    bytes[at++] = bytes[at++] = 0;
    at = writeField(bytes, writeVarint(bytes, at, index), key, keyBytes);
    at = writeField(bytes, at, value, valueBytes);
    bytes[at] = 0;
    this.end = at + 1;
    return true;
  }

  /** The whole batch, with `HEAD_ROOM_BYTES` free before it. It holds until `release`. */
  encode(writer: Writer, timeMs: number): Buffer {
    // The socket of an earlier attempt may still be reading the old bytes.
    if (this.isHandedOut) this.bytes = Buffer.from(this.bytes);
    this.isHandedOut = true;
    const batch = this.bytes.subarray(HEAD_ROOM_BYTES, this.end);
    batch.fill(0, 0, BATCH.records);
    batch.writeInt32BE(batch.length - LENGTH_FROM, BATCH.length);
    batch[BATCH.magic] = 2;
    batch.writeInt16BE(writer.isTransactional ? FLAG.transactional : 0, BATCH.attributes);
    batch.writeInt32BE(this.length - 1, BATCH.lastOffsetDelta);
    for (const place of [BATCH.firstTimestamp, BATCH.maxTimestamp])
      batch.writeBigInt64BE(BigInt(timeMs), place);
    batch.writeBigInt64BE(writer.producerId, BATCH.producerId);
    batch.writeInt16BE(writer.producerEpoch, BATCH.producerEpoch);
    batch.writeInt32BE(writer.firstSequence, BATCH.firstSequence);
    batch.writeInt32BE(this.length, BATCH.count);
    batch.writeUInt32BE(crc32c(batch.subarray(BATCH.attributes)), BATCH.checksum);
    return batch;
  }

  /** Once the broker has answered for its last encoding. Another batch then gets its buffer. */
  release(): void {
    if (this.bytes.length === BUFFER_BYTES && spareBuffers.length < MOST_SPARE_BUFFERS)
      spareBuffers.push(this.bytes);
    this.bytes = Buffer.alloc(0);
  }
}
