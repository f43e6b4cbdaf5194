import type { Writable } from 'node:stream';
import type { EngineEvent } from '../../engine/events.js';

import type { BookEvent } from '../../books/events.js';

const PIECE_CHARACTERS = 1 << 20;

/** Resolves once the stream has taken the text, so that a slow reader holds up the writer. */
export function writeText(stream: Writable, text: string): Promise<void> {
  return new Promise((resolve, reject) => stream.write(text, (error) => (error ? reject(error) : resolve())));
}

export async function writeLines(stream: Writable, lines: Iterable<string>): Promise<void> {
  let piece = '';
  for (const line of lines) {
    piece += `${line}\n`;
    if (piece.length < PIECE_CHARACTERS) continue;
    await writeText(stream, piece);
    piece = '';
  }
  if (piece !== '') await writeText(stream, piece);
}

export function printEvents(events: readonly (EngineEvent | BookEvent)[]): Promise<void> {
  return writeLines(
    process.stdout,
    events.map((event) => JSON.stringify(event)),
  );
}
