// Unpacks a file's bytes. The container is detected from the first bytes, not from the file's name.
import { createReadStream } from 'node:fs';
import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { isAddress, isRegularFile, STANDARD_INPUT } from '../paths.js';
import type { ByteOptions, Container } from '../read-options.js';

const MOST_LAYERS = 2;
/** Below this size any compression ratio is allowed. */
const FREE_UNPACKED_BYTES = 16_000_000;
const MARK_BYTES = 4;
const [GZIP_MARK, ZIP_MARK] = ['1f8b', '504b0304'];
const UNREADABLE_MARKS: Readonly<Record<string, string>> = {
  d0cf11e0: 'an old or password-protected Excel file; save it as .xlsx or CSV',
  '25504446': 'a PDF; export the prices as CSV',
  '50415231': 'a Parquet file; export it as CSV',
  '28b52ffd': 'packed with Zstandard; unpack it, or pipe it in',
  fd377a58: 'packed with xz; unpack it, or pipe it in',
  '377abcaf': 'packed with 7-Zip; unpack it',
  fffe0000: 'in UTF-32; save it as UTF-8',
  '0000feff': 'in UTF-32; save it as UTF-8',
};

/** The first bytes as hex, and all the bytes again, with those in the first chunk. */
async function marked(source: AsyncIterable<Buffer>): Promise<[string, AsyncGenerator<Buffer, void>]> {
  const iterator = source[Symbol.asyncIterator]();
  let head = Buffer.alloc(0);
  while (head.length < MARK_BYTES) {
    const next = await iterator.next();
    if (next.done) break;
    head = Buffer.concat([head, next.value]);
  }
  async function* all(): AsyncGenerator<Buffer> {
    try {
      yield head;
      yield* { [Symbol.asyncIterator]: () => iterator };
    } finally {
      await iterator.return?.();
    }
  }
  return [head.toString('hex', 0, MARK_BYTES), all()];
}

async function* counted(
  chunks: AsyncIterable<Buffer>,
  count: (bytes: number) => void,
): AsyncGenerator<Buffer> {
  for await (const chunk of chunks) {
    count(chunk.length);
    yield chunk;
  }
}

export async function* readBytes(
  path: string,
  options: ByteOptions,
  container: Container,
): AsyncGenerator<Buffer> {
  if (isAddress(path)) throw new Error('only `run` and `feed` take an address, and only ws:// or wss://');
  let [packedBytes, unpackedBytes] = [0, 0];
  const countPacked = (bytes: number): void => {
    packedBytes += bytes;
    options.onBytes?.(bytes);
  };
  const countUnpacked = (bytes: number): void => {
    unpackedBytes += bytes;
    if (unpackedBytes > Math.max(FREE_UNPACKED_BYTES, options.maxUnpackRatio * packedBytes))
      throw new Error(`it unpacks to over ${options.maxUnpackRatio} times its size (maxUnpackRatio)`);
  };

  let source: AsyncIterable<Buffer> = counted(
    path === STANDARD_INPUT ? process.stdin : createReadStream(path),
    countPacked,
  );
  for (let depth = 0; ; depth++) {
    const [mark, chunks] = await marked(source);
    if (Object.hasOwn(UNREADABLE_MARKS, mark)) throw new Error(`it is ${UNREADABLE_MARKS[mark]}`);
    if (mark !== ZIP_MARK && !mark.startsWith(GZIP_MARK)) return yield* chunks;
    if (depth === MOST_LAYERS) throw new Error(`it is packed more than ${MOST_LAYERS} times over`);
    if (mark === ZIP_MARK) {
      const { unzipped } = await import('./zip.js');
      const seekable = depth === 0 && isRegularFile(path) ? path : undefined;
      source = unzipped(chunks, seekable, { ...options, onBytes: countPacked }, container);
    } else {
      container.layers.push('gzip');
      // A failure reaches the reader through the last stream.
      source = pipeline(Readable.from(chunks), createGunzip({ chunkSize: 1 << 16 }), () => undefined);
    }
    source = counted(source, countUnpacked);
  }
}
