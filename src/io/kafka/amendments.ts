// What kafkajs 2.2.4 lacks. The package is pinned to that version, as this reaches into it.
import { createRequire } from 'node:module';
import { decompress as unzstd } from 'fzstd';
import kafkajs from 'kafkajs';
import snappy from 'kafkajs-snappy';
import lz4 from 'lz4js';

interface RequestQueue {
  readonly pending: readonly unknown[];
  scheduleCheckPendingRequests: (this: RequestQueue) => void;
}

let isAmended = false;

/** With nothing pending, each connection re-arms a timer with a negative delay a thousand times a second. */
function stopIdleTimers(): void {
  const { prototype } = createRequire(import.meta.url)('kafkajs/src/network/requestQueue/index.js') as {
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
  registerDecoders();
}
