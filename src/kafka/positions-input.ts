// Positions from a compacted topic: `{"book","symbol","value"|"quantity"}` under the key `BOOK,SYMBOL`.
import type { PositionChange } from '../books/inputs.js';
import { positionKey, readPosition } from '../books/positions.js';
import { rejectedEvent } from '../engine/context.js';
import type { RejectedEvent } from '../engine/events.js';
import { FieldError, isFields, isSymbol, shown } from '../market/fields.js';
import type { FetchedRecord, KafkaClient, PartitionReader } from './client/client.js';

export interface PositionsRead {
  /** The last for each key. */
  readonly changes: PositionChange[];
  /** Those whose last record was rejected, and that so stay as they were. */
  readonly unreadable: Omit<PositionChange, 'amount'>[];
  readonly rejected: RejectedEvent[];
}

function jsonOf(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function placeOf(key: string): Omit<PositionChange, 'amount'> | undefined {
  const [book, symbol, ...rest] = key.split(',');
  return isSymbol(book) && isSymbol(symbol) && rest.length === 0 ? { book, symbol } : undefined;
}

/** Compaction keeps one record for each key, so a key that is not the position's own would lose others. */
function changeOf(key: string, value: Buffer | null): PositionChange {
  const place = placeOf(key);
  if (place === undefined) throw new FieldError('invalid-field', `the key ${shown(key)} is not BOOK,SYMBOL`);
  if (value === null) return { ...place, amount: null };
  const fields = jsonOf(value.toString());
  if (!isFields(fields)) throw new FieldError('malformed', 'a position must be a JSON object');
  const position = readPosition({ ...place, ...fields });
  if (positionKey(position) === key) return position;
  throw new FieldError('invalid-field', `the key ${shown(key)} is not ${positionKey(position)}`);
}

/** Reads from the start, as the tombstones of what was removed during an outage may be gone. */
export class PositionsInput {
  /** By partition: the next offset to read. */
  readonly offsets: number[] = [];
  private readonly readers: PartitionReader[];

  /** Records before `reportedOffsets` were rejected by an earlier owner, if at all. With no partitions it reads nothing. */
  constructor(
    client: KafkaClient,
    readonly topic: string,
    partitionCount: number,
    private readonly reportedOffsets: readonly number[],
  ) {
    this.readers = Array.from({ length: partitionCount }, (_, partition) => client.reader(partition));
  }

  /** Up to the present end of what is committed. */
  async read(): Promise<PositionsRead> {
    const latest = new Map<string, PositionChange>();
    const unreadable = new Set<string>();
    const rejected: RejectedEvent[] = [];
    for (const reader of this.readers) {
      const { partition } = reader;
      for await (const { key, value, offset } of this.unread(reader)) {
        const keyText = key?.toString() ?? '';
        try {
          latest.set(keyText, changeOf(keyText, value));
          unreadable.delete(keyText);
        } catch (error) {
          if (!(error instanceof FieldError)) throw error;
          unreadable.add(keyText);
          if (Number(offset) < (this.reportedOffsets.at(partition) ?? 0)) continue;
          const origin = {
            source: `${this.topic}/${partition}`,
            position: Number(offset),
            text: value?.toString() ?? '',
          };
          rejected.push(rejectedEvent(origin, { reason: error.reason, detail: error.message }));
        }
      }
    }
    return {
      changes: [...latest.values()],
      unreadable: [...unreadable].flatMap((key) => placeOf(key) ?? []),
      rejected,
    };
  }

  async close(): Promise<void> {
    await Promise.allSettled(this.readers.map((reader) => reader.close()));
  }

  private async *unread(reader: PartitionReader): AsyncGenerator<FetchedRecord> {
    const { offsets, topic } = this;
    const { partition } = reader;
    offsets[partition] ??= await reader.startOffset(topic);
    for (let end = Infinity; offsets[partition] < end;) {
      const { records, nextOffset, endOffset } = await reader.fetch(topic, offsets[partition], 0);
      // Nothing comes while a transaction is open. A throttled fetch, which knows no end, is tried again.
      if (nextOffset === offsets[partition] && endOffset < Infinity) return;
      end = Math.min(end, endOffset);
      yield* records;
      offsets[partition] = nextOffset;
    }
  }
}
