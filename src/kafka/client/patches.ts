// What kafkajs 2.2.4 lacks. The package is pinned to that version, as this reaches into it.
import { createRequire } from 'node:module';
import { decompress as unzstd } from 'fzstd';
import kafkajs from 'kafkajs';
import snappy from 'kafkajs-snappy';
import lz4 from 'lz4js';
import type { FetchedRecord } from './committed-records.js';
import { BATCH, decodeBatches } from './record-decoding.js';
import { HEAD_ROOM_BYTES, OutgoingBatch } from './record-encoding.js';

interface RequestQueue {
  readonly pending: readonly unknown[];
  scheduleCheckPendingRequests: (this: RequestQueue) => void;
}

interface Connection {
  chunks: Buffer[];
  readonly bytesBuffered: number;
  processData: (this: Connection, data: Buffer) => void;
}

interface Cluster {
  findGroupCoordinatorMetadata: (
    this: Cluster,
    query: { groupId: string; coordinatorType: number },
  ) => Promise<unknown>;
  refreshMetadata: (this: Cluster) => Promise<void>;
}

interface Decoder {
  readonly buffer: Buffer;
  readonly offset: number;
  readBytes(): Buffer | null;
}

interface Encoder {
  buf: Buffer;
  offset: number;
  /** Ours: how many bytes in front of `buf` are free. */
  headRoomBytes?: number;
  writeString(text: string | null): Encoder;
  writeInt16(value: number): Encoder;
  writeInt32(value: number): Encoder;
  writeEncoder: (this: Encoder, tail: Encoder) => Encoder;
}

interface Produce {
  readonly acks: number;
  readonly timeout: number;
  readonly transactionalId?: string;
  readonly producerId: { toString(): string };
  readonly producerEpoch: number;
  readonly topicData: readonly {
    readonly topic: string;
    readonly partitions: readonly { partition: number; firstSequence: number; messages: unknown }[];
  }[];
}

const TRANSACTION_COORDINATOR = 1;
const COORDINATOR_KEPT_MS = 1000;

const require = createRequire(import.meta.url);
let isPatched = false;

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

/** kafkajs copies a request into a new buffer for each head that it adds. Where there is room, the head moves instead. */
function prependHeads(prototype: Encoder): void {
  const append = prototype.writeEncoder;
  prototype.writeEncoder = function (tail) {
    const { buf, offset, headRoomBytes } = tail;
    if (headRoomBytes === undefined || headRoomBytes < this.offset) return append.call(this, tail);
    const joined = Buffer.from(buf.buffer, buf.byteOffset - this.offset, this.offset + offset);
    this.buf.copy(joined, 0, 0, this.offset);
    this.headRoomBytes = headRoomBytes - this.offset;
    [this.buf, this.offset] = [joined, joined.length];
    return this;
  };
}

/** For what `sendToPartition` sends. The later versions of the request are built on this one. */
function encodeOwnBatches(): void {
  const EncoderOf = require('kafkajs/src/protocol/encoder.js') as { new (): Encoder; prototype: Encoder };
  prependHeads(EncoderOf.prototype);
  replace<(request: Produce) => object>('produce/v3/request', (original) => (request) => {
    const { acks, timeout, transactionalId = null, producerId, producerEpoch, topicData } = request;
    const [{ topic, partitions }] = topicData;
    const [{ partition, firstSequence, messages }] = partitions;
    if (!(messages instanceof OutgoingBatch)) return original(request);
    const encode = (): Encoder => {
      const writer = {
        isTransactional: transactionalId !== null,
        producerId: BigInt(producerId.toString()),
        producerEpoch,
        firstSequence,
      };
      const buf = messages.encode(writer, Date.now());
      const batch = Object.assign(new EncoderOf(), {
        buf,
        offset: buf.length,
        headRoomBytes: HEAD_ROOM_BYTES,
      });
      const head = new EncoderOf().writeString(transactionalId).writeInt16(acks).writeInt32(timeout);
      head.writeInt32(1).writeString(topic).writeInt32(1).writeInt32(partition).writeInt32(buf.length);
      return head.writeEncoder(batch);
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

/** A connection keeps an empty slice of its last answer. That makes each fetch grow old, and brings on full collections. */
function forgetAnswers(): void {
  const { prototype } = require('kafkajs/src/network/connection.js') as { prototype: Connection };
  const { processData } = prototype;
  prototype.processData = function (data) {
    processData.call(this, data);
    if (this.bytesBuffered === 0) this.chunks = [];
  };
}

/**
 * kafkajs asks where the coordinator is before each step of a transaction. If it has moved, the next send fails,
 * refreshes the metadata and tries again. A timeout refreshes nothing, nor does the first fencing, so answers expire too.
 */
function rememberCoordinators(): void {
  const { prototype } = require('kafkajs/src/cluster/index.js') as { prototype: Cluster };
  const { findGroupCoordinatorMetadata: find, refreshMetadata: refresh } = prototype;
  const known = new WeakMap<Cluster, { groupId: string; answer: unknown; untilMs: number }>();
  prototype.findGroupCoordinatorMetadata = async function (query) {
    if (query.coordinatorType !== TRANSACTION_COORDINATOR) return find.call(this, query);
    const { groupId } = query;
    const entry = known.get(this);
    if (entry?.groupId === groupId && performance.now() < entry.untilMs) return entry.answer;
    const answer = await find.call(this, query);
    known.set(this, { groupId, answer, untilMs: performance.now() + COORDINATOR_KEPT_MS });
    return answer;
  };
  prototype.refreshMetadata = function () {
    known.delete(this);
    return refresh.call(this);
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

export function patchKafkajs(): void {
  if (isPatched) return;
  isPatched = true;
  stopIdleTimers();
  forgetAnswers();
  rememberCoordinators();
  decodeOwnBatches();
  encodeOwnBatches();
  registerDecoders();
}
