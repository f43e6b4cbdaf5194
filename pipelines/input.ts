import type { SocketOptions } from '../src/sources/feeds/socket-feed.js';
import { readEnvelopes, type FileBatch } from '../src/sources/files/envelopes.js';
import { isSocket } from '../src/sources/files/paths.js';

/** A file, standard input or a websocket. */
export async function* readInput(path: string, options: SocketOptions): AsyncGenerator<FileBatch> {
  if (!isSocket(path)) return yield* readEnvelopes(path, options);
  const { readSocket } = await import('../src/sources/feeds/socket-feed.js');
  yield* readSocket(path, options);
}
