// What kafkajs 2.2.4 lacks. The package is pinned to that version, as this reaches into it.
import { createRequire } from 'node:module';
import { decompress as unzstd } from 'fzstd';
import kafkajs from 'kafkajs';
import snappy from 'kafkajs-snappy';
import lz4 from 'lz4js';
import type { FetchedRecord } from './committed-records.js';
import { BATCH, decodeBatches } from './record-decoding.js';
import { encodeBatch, type MeasuredRecord } from './record-encoding.js';

interface RequestQueue {
  readonly pending: readonly unknown[];
  scheduleCheckPendingRequests: (this: RequestQueue) => void;
}

interface Decoder {
  readonly buffer: Buffer;
  readonly offset: number;
  readBytes(): Buffer | null;
}

interface Encoder {
  writeString(text: string | null): Encoder;
  writeInt16(value: number): Encoder;
  writeInt32(value: number): Encoder;
  writeBytes(bytes: Buffer): Encoder;
}

interface Produce {
  readonly acks: number;
  readonly timeout: number;
  readonly transactionalId?: string;
  readonly producerId: { toString(): string };
  readonly producerEpoch: number;
  readonly topicData: readonly {
    readonly topic: string;
    readonly partitions: readonly { partition: number; firstSequence: number; messages: MeasuredRecord[] }[];
  }[];
}

const require = createRequire(import.meta.url);
let isAmended = false;

/** Replaces what a module of kafkajs exports. It holds for those that are loaded at their first use. */
function replace<Export>(module: string, replacement: (original: Export) => Export): void {
  const path = require.resolve(`kafkajs/src/protocol/requests/${module}.js`);
  const original = require(path) as Export;
  (require.cache[path] as NodeJS.Module).exports = replacement(original);
}

function decodeOwnBatches(): void {
  const codecs = kafkajs.CompressionCodecs as Record<number, () => { decompress(bytes: Buffer): Buffer }>;
  replace<(response: Decoder) => Promise<FetchedRecord[]>>(
    'fetch/v4/decodeMessages',
    (decodeLegacy) => (response) => {
      const size = response.buffer.readInt32BE(response.offset);
      if (size <= BATCH.magic || response.buffer[response.offset + 4 + BATCH.magic] !== 2)
        return decodeLegacy(response);
      return decodeBatches(response.readBytes() ?? Buffer.alloc(0), (codec, bytes) =>
        codecs[codec]().decompress(bytes),
      );
    },
  );
}

/** For what `sendToPartition` sends. The later versions of the request are built on this one. */
function encodeOwnBatches(): void {
  const EncoderOf = require('kafkajs/src/protocol/encoder.js') as new (size: number) => Encoder;
  replace<(request: Produce) => object>('produce/v3/request', (original) => (request) => {
    const { acks, timeout, transactionalId = null, producerId, producerEpoch, topicData } = request;
    const [{ topic, partitions }] = topicData;
    const [{ partition, firstSequence, messages }] = partitions;
    if (!('valueBytes' in messages[0])) return original(request);
    const encode = (): Encoder => {
      const writer = {
        isTransactional: transactionalId !== null,
        producerId: BigInt(producerId.toString()),
        producerEpoch,
        firstSequence,
      };
      const batch = encodeBatch(messages, writer, Date.now());
      const head = new EncoderOf(batch.length)
        .writeString(transactionalId)
        .writeInt16(acks)
        .writeInt32(timeout);
      return head.writeInt32(1).writeString(topic).writeInt32(1).writeInt32(partition).writeBytes(batch);
    };
    return { ...original(request), encode };
  });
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
  decodeOwnBatches();
  encodeOwnBatches();
  registerDecoders();
}
