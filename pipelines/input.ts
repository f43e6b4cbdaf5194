import type { SocketOptions } from '../src/io/feeds/socket-feed.js';
import { readEnvelopes, type FileBatch } from '../src/io/files/envelopes.js';
import { isSocket } from '../src/io/files/paths.js';

/** A file, standard input or a websocket. */
export async function* readInput(path: string, options: SocketOptions): AsyncGenerator<FileBatch> {
  if (!isSocket(path)) return yield* readEnvelopes(path, options);
  const { readSocket } = await import('../src/io/feeds/socket-feed.js');
  yield* readSocket(path, options);
}
