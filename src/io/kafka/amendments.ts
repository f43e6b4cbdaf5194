// What kafkajs 2.2.4 lacks. The package is pinned to that version, as this reaches into it.
import { createRequire } from 'node:module';
import { decompress as unzstd } from 'fzstd';
import kafkajs from 'kafkajs';
import snappy from 'kafkajs-snappy';
import lz4 from 'lz4js';
import type { FetchedRecord } from './committed-records.js';

interface RequestQueue {
  readonly pending: readonly unknown[];
  scheduleCheckPendingRequests: (this: RequestQueue) => void;
}

interface Decoder {
  readonly buffer: Buffer;
  readonly offset: number;
  readBytes(): Buffer | null;
  canReadBytes(count: number): boolean;
}

interface RecordBatch {
  readonly firstOffset: string;
  readonly lastOffsetDelta: number;
  readonly records: readonly FetchedRecord[];
}

const MAGIC_BYTE_AT = 16;
const LENGTH_AT = 8;

const require = createRequire(import.meta.url);
let isAmended = false;

/**
 * Replaces the decoder of a fetch's batches, which overflows the stack on a large batch, and hides how far one
 * reaches that compaction has emptied, so that a reader would fetch it for ever.
 */
function decodeAnyBatch(): void {
  const path = require.resolve('kafkajs/src/protocol/requests/fetch/v4/decodeMessages.js');
  const decodeLegacy = require(path) as (decoder: Decoder) => Promise<FetchedRecord[]>;
  const decodeBatch = require('kafkajs/src/protocol/recordBatch/v0/decoder.js') as (
    decoder: Decoder,
  ) => Promise<RecordBatch>;
  const DecoderOf = require('kafkajs/src/protocol/decoder.js') as new (buffer: Buffer) => Decoder;

  (require.cache[path] as NodeJS.Module).exports = async (response: Decoder): Promise<FetchedRecord[]> => {
    const size = response.buffer.readInt32BE(response.offset);
    if (size <= MAGIC_BYTE_AT || response.buffer[response.offset + 4 + MAGIC_BYTE_AT] !== 2)
      return decodeLegacy(response);
    const batches = new DecoderOf(response.readBytes() ?? Buffer.alloc(0));
    const records: FetchedRecord[] = [];
    // The broker may cut the last batch short.
    const headBytes = LENGTH_AT + 4;
    while (
      batches.canReadBytes(headBytes) &&
      batches.canReadBytes(headBytes + batches.buffer.readInt32BE(batches.offset + LENGTH_AT))
    ) {
      const batch = await decodeBatch(batches);
      for (const record of batch.records) records.push(record);
      const offset = String(Number(batch.firstOffset) + batch.lastOffsetDelta);
      if (batch.records.at(-1)?.offset !== offset)
        records.push({ offset, timestamp: '-1', key: null, value: null, isControlRecord: true });
    }
    return records;
  };
}

/** With nothing pending, each connection re-arms a timer with a negative delay a thousand times a second. */
function stopIdleTimers(): void {
  const { prototype } = require('kafkajs/src/network/requestQueue/index.js') as {
    prototype: RequestQueue;
  };
  const schedule = prototype.scheduleCheckPendingRequests;
  prototype.scheduleCheckPendingRequests = function () {
    if (this.pending.length > 0) schedule.call(this);
  };
}

/** Whoever owns the feed picks its codec, and only gzip is built in. We write none of these. */
function registerDecoders(): void {
  const { CompressionCodecs, CompressionTypes } = kafkajs;
  const codec = (decode: (bytes: Uint8Array) => Uint8Array) => () => ({
    decompress: (bytes: Buffer): Buffer => Buffer.from(decode(bytes)),
  });
  CompressionCodecs[CompressionTypes.Snappy] = snappy;
  CompressionCodecs[CompressionTypes.LZ4] = codec((bytes) => lz4.decompress(bytes));
  CompressionCodecs[CompressionTypes.ZSTD] = codec((bytes) => unzstd(bytes));
}

export function amendKafkajs(): void {
  if (isAmended) return;
  isAmended = true;
  stopIdleTimers();
  decodeAnyBatch();
  registerDecoders();
}
