// The records of the topic between the two stages. They are sealed as state is, as they may be read by a later release.
import { rejectedEvent } from '../../engine/context.js';
import type { Share } from '../../engine/shares.js';
import type { BookInput, ClockMessage } from '../../portfolio/inputs.js';
import { seal, unseal } from '../store/sealed-record.js';
import type { FetchedRecord } from './committed-records.js';
import type { Outgoing } from './send.js';

export function shareRecord(message: Share | ClockMessage): Outgoing {
  const key = 'symbol' in message ? message.symbol : message.book;
  return { key, value: seal(key, message) };
}

/** What a stranger wrote is rejected. What is ours but damaged, or of a newer format, throws. */
export function bookInputOf({ key, value, offset, timestamp }: FetchedRecord, source: string): BookInput {
  const text = value?.toString() ?? '';
  const detail = 'only tailwatch may write to this topic';
  const message = text.startsWith('{"version":')
    ? unseal<Share | ClockMessage>(String(key), text)
    : rejectedEvent({ source, position: Number(offset), text }, { reason: 'malformed', detail });
  return { message, receivedAtMs: Number(timestamp) };
}
