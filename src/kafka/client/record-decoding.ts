// Reading Kafka's record batches (format 2). kafkajs takes some microseconds a record, and overflows its stack on many.
import type { FetchedRecord } from './committed-records.js';

export type Decompress = (codec: number, bytes: Buffer) => Buffer | Promise<Buffer>;

/** Places in a batch's header. */
export const BATCH = {
  length: 8,
  magic: 16,
  checksum: 17,
  attributes: 21,
  lastOffsetDelta: 23,
  firstTimestamp: 27,
  maxTimestamp: 35,
  producerId: 43,
  producerEpoch: 51,
  firstSequence: 53,
  count: 57,
  records: 61,
} as const;
/** The length field counts from here. */
export const LENGTH_FROM = 12;
export const FLAG = { codec: 7, logAppendTime: 8, transactional: 16, control: 32 } as const;

interface Batch {
  readonly bytes: Buffer;
  readonly producerId: string;
  readonly inTransaction: boolean;
  readonly isControl: boolean;
}

/** A length of -1 stands for null. */
export class BatchRecord implements FetchedRecord {
  constructor(
    readonly batchContext: Batch,
    readonly offset: number,
    readonly timestamp: number,
    private readonly keyAt: number,
    private readonly keyLength: number,
    readonly valueAt: number,
    readonly valueLength: number,
  ) {}

  get isControlRecord(): boolean {
    return this.batchContext.isControl;
  }

  get key(): Buffer | null {
    return this.keyLength < 0
      ? null
      : this.batchContext.bytes.subarray(this.keyAt, this.keyAt + this.keyLength);
  }

  get value(): Buffer | null {
    return this.valueLength < 0
      ? null
      : this.batchContext.bytes.subarray(this.valueAt, this.valueAt + this.valueLength);
  }
}

function addRecords(header: Buffer, batch: Batch, records: FetchedRecord[]): void {
  const { bytes } = batch;
  const firstOffset = Number(header.readBigInt64BE(0));
  const isAppendTime = (header.readInt16BE(BATCH.attributes) & FLAG.logAppendTime) !== 0;
  const baseMs = Number(header.readBigInt64BE(isAppendTime ? BATCH.maxTimestamp : BATCH.firstTimestamp));
  let at = 0;

  /** Zigzag, seven bits a byte. It multiplies, as a shift would drop all but 32 bits of a timestamp. */
  function varint(): number {
    let byte = bytes[at++];
    if (byte < 128) return (byte >>> 1) ^ -(byte & 1);
    const isNegative = (byte & 1) === 1;
    let half = (byte & 127) >>> 1;
    for (let weight = 64; byte >= 128; weight *= 128) half += ((byte = bytes[at++]) & 127) * weight;
    return isNegative ? -half - 1 : half;
  }

  for (let left = header.readInt32BE(BATCH.count); left > 0; left--) {
    const end = varint() + at++;
    const sinceBaseMs = varint();
    const offset = firstOffset + varint();
    const keyLength = varint();
    const keyAt = at;
    at += Math.max(0, keyLength);
    const valueLength = varint();
    if (!(at + Math.max(0, valueLength) < end && end <= bytes.length))
      throw new Error(`the batch at offset ${firstOffset} is damaged`);
    records.push(
      new BatchRecord(
        batch,
        offset,
        isAppendTime ? baseMs : baseMs + sinceBaseMs,
        keyAt,
        keyLength,
        at,
        valueLength,
      ),
    );
    at = end;
  }
}

/** A batch that compaction has cut short, or emptied, ends in a marker, or a reader would fetch it for ever. */
export async function decodeBatches(bytes: Buffer, decompress: Decompress): Promise<FetchedRecord[]> {
  const records: FetchedRecord[] = [];
  for (let from = 0, end; from + LENGTH_FROM <= bytes.length; from = end) {
    end = from + LENGTH_FROM + bytes.readInt32BE(from + BATCH.length);
    // The broker may cut the last batch short.
    if (end > bytes.length) break;
    const whole = bytes.subarray(from, end);
    const attributes = whole.readInt16BE(BATCH.attributes);
    const codec = attributes & FLAG.codec;
    const stored = whole.subarray(BATCH.records);
    const body = codec === 0 || stored.length === 0 ? stored : await decompress(codec, stored);
    const producerId = String(whole.readBigInt64BE(BATCH.producerId));
    addRecords(
      whole,
      {
        bytes: body,
        producerId,
        inTransaction: (attributes & FLAG.transactional) !== 0,
        isControl: (attributes & FLAG.control) !== 0,
      },
      records,
    );

    const offset = Number(whole.readBigInt64BE(0)) + whole.readInt32BE(BATCH.lastOffsetDelta);
    if (records.at(-1)?.offset !== offset)
      records.push({ offset, timestamp: -1, key: null, value: null, isControlRecord: true });
  }
  return records;
}
