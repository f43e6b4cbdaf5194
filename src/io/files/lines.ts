import { createReadStream } from 'node:fs';
import { pipeline, Readable } from 'node:stream';
import { TextDecoder } from 'node:util';
import { createGunzip } from 'node:zlib';
import { InputError, messageOf } from '../../errors.js';

export const STANDARD_INPUT = '-';

export function displayName(path: string): string {
  return path === STANDARD_INPUT ? 'stdin' : path;
}

const FILE_PROBLEMS: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file or folder',
  EISDIR: 'it is a folder, not a file',
  EACCES: 'permission denied',
  Z_BUF_ERROR: 'the gzip data is cut short',
  Z_DATA_ERROR: 'the gzip data is damaged',
};

export function fileError(path: string, error: unknown): InputError {
  const problem = FILE_PROBLEMS[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
  return new InputError(`${displayName(path)}: ${problem}`);
}

/** The same bytes, with at least two in the first chunk, so that it shows any mark they begin with. */
async function* withWholeMark(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let head: Buffer | undefined = Buffer.alloc(0);
  for await (const chunk of chunks) {
    if (head === undefined) yield chunk;
    else if ((head = Buffer.concat([head, chunk])).length >= 2) {
      yield head;
      head = undefined;
    }
  }
  if (head !== undefined) yield head;
}

async function* unpacked(path: string, onBytes?: (count: number) => void): AsyncGenerator<Buffer> {
  const chunks = withWholeMark(path === STANDARD_INPUT ? process.stdin : createReadStream(path));
  const head = (await chunks.next()).value as Buffer;
  async function* counted(): AsyncGenerator<Buffer> {
    onBytes?.(head.length);
    yield head;
    for await (const chunk of chunks) {
      onBytes?.(chunk.length);
      yield chunk;
    }
  }
  const isGzip = head[0] === 0x1f && head[1] === 0x8b;
  // A failure reaches the reader through the last stream.
  const gunzipped = (): AsyncIterable<Buffer> =>
    pipeline(Readable.from(counted()), createGunzip({ chunkSize: 1 << 16 }), () => undefined);
  yield* isGzip ? withWholeMark(gunzipped()) : counted();
}

function decoderFor(head: Buffer): TextDecoder {
  const mark = head.toString('hex', 0, 2);
  return new TextDecoder(mark === 'fffe' ? 'utf-16le' : mark === 'feff' ? 'utf-16be' : 'utf-8');
}

/**
 * A file's lines, as many at a time as have arrived, whatever its line ends and whether or not it is gzipped.
 * A line past the limit is cut one character after it, so that memory stays bounded.
 */
export async function* readLines(
  path: string,
  mostCharacters: number,
  onBytes?: (count: number) => void,
): AsyncGenerator<string[]> {
  let decoder: TextDecoder | undefined;
  let unfinished = '';
  let endedInReturn = false;
  try {
    for await (const chunk of unpacked(path, onBytes)) {
      const text = (decoder ??= decoderFor(chunk)).decode(chunk, { stream: true });
      if (text === '') continue;
      const lines = text.slice(Number(endedInReturn && text[0] === '\n')).split(/\r\n?|\n/);
      endedInReturn = text.endsWith('\r');
      lines[0] =
        unfinished.length > mostCharacters
          ? unfinished
          : (unfinished + lines[0]).slice(0, mostCharacters + 1);
      unfinished = lines.pop() ?? '';
      if (lines.length > 0) yield lines;
    }
  } catch (error) {
    throw fileError(path, error);
  }
  unfinished += decoder?.decode() ?? '';
  if (unfinished !== '') yield [unfinished];
}
