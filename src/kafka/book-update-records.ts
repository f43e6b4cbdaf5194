// The records of the topic between the two stages. They are sealed as state is, as they may be read by a later release.
import type { BookInput, ClockMessage } from '../books/inputs.js';
import type { BookUpdate } from '../engine/book-updates/messages.js';
import { rejectedEvent } from '../engine/context.js';
import { seal, unseal } from '../store/sealed-record.js';
import type { FetchedRecord, Outgoing } from './client/client.js';

export function updateRecord(message: BookUpdate | ClockMessage): Outgoing {
  const key = 'symbol' in message ? message.symbol : message.book;
  return { key, value: seal(key, message) };
}

/** What a stranger wrote is rejected. What is ours but damaged, or of a newer format, throws. */
export function bookInputOf({ key, value, offset, timestamp }: FetchedRecord, source: string): BookInput {
  const text = value?.toString() ?? '';
  const detail = 'only tailwatch may write to this topic';
  const message = text.startsWith('{"version":')
    ? unseal<BookUpdate | ClockMessage>('update', String(key), text)
    : rejectedEvent({ source, position: Number(offset), text }, { reason: 'malformed', detail });
  return { message, receivedAtMs: Number(timestamp) };
}
