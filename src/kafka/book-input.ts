// The books' input on Kafka: the updates of every partition, and the positions.
import type { BookBatch } from '../books/inputs.js';
import type { Position } from '../books/positions.js';
import { FatalError } from '../errors.js';
import { bookInputOf } from './book-update-records.js';
import { isOffsetOutOfRange } from './client/client.js';
import type { Cursor } from './kafka-store.js';
import type { PositionsInput } from './positions-input.js';
import type { TaskLink } from './stored-state.js';
import { Watermark } from './watermark.js';

const FETCH_WAIT_MS = 250;

export interface BookCursor extends Cursor {
  readonly sharesTopic: string;
  readonly positionsTopic: string;
  readonly positionsOffsets: readonly number[];
}

export interface KafkaBookBatch extends BookBatch {
  readonly cursor: BookCursor;
  readonly endOffset: number;
  /** The time up to which everything has been read with this batch, if that is news. */
  readonly caughtUpMs: number | undefined;
}

/** The first batch makes the stored positions those that are given, or those on the topic. */
export async function* bookBatches(
  { reader, writer }: TaskLink,
  offset: number,
  given: readonly Position[],
  positionsInput: PositionsInput,
  stop: AbortSignal,
): AsyncGenerator<KafkaBookBatch> {
  const topic = writer.place.inputTopic;
  const watermark = new Watermark();
  for (let isFirst = true; !stop.aborted; isFirst = false) {
    const askedMs = Date.now();
    const { records, nextOffset, endOffset } = await reader
      .fetch(topic, offset, FETCH_WAIT_MS)
      .catch((error) => {
        if (!isOffsetOutOfRange(error)) throw error;
        throw new FatalError(
          `${topic} no longer holds offset ${offset}, which the books need: start them afresh with a new sharesTopic, booksTopic and bookStateTopic`,
        );
      });
    // Read after the updates, so that a position sent before a close is never applied after it.
    const { changes, unreadable, rejected } = await positionsInput.read();
    if (stop.aborted) return;
    offset = nextOffset;
    watermark.note(askedMs, endOffset);
    const { topic: positionsTopic, offsets } = positionsInput;
    yield {
      ...(isFirst ? { positions: [...given, ...changes], staying: unreadable } : { positions: changes }),
      inputs: [
        ...rejected.map((message) => ({ message, receivedAtMs: askedMs })),
        ...records.map((record) => bookInputOf(record, `${topic}/0`)),
      ],
      cursor: { sharesTopic: topic, offset, positionsTopic, positionsOffsets: [...offsets] },
      endOffset,
      caughtUpMs: watermark.caughtUpMs(offset),
    };
  }
}
