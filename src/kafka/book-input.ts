import { FatalError } from '../errors.js';
import type { BookEngine } from '../books/book-engine.js';
import type { BookBatch } from '../books/inputs.js';
import type { Position } from '../books/positions.js';
import { BookClock } from '../sources/book-clock.js';
import { hasErrorType } from './client/connection.js';
import type { Fetched } from './client/partition-reader.js';
import type { PositionsInput } from './positions-input.js';
import { Watermark } from './watermark.js';
import { bookInputOf, updateRecord } from './book-update-records.js';
import type { StageLink } from './stored-state.js';

export interface KafkaBookBatch extends BookBatch {
  readonly nextOffset: number;
}

const FETCH_WAIT_MS = 250;

/** The books' input: what the partitions share, the positions, and the clock. */
export class BookInput {
  private readonly watermark = new Watermark();
  private readonly clock: BookClock;

  constructor(
    private readonly link: StageLink,
    private readonly engine: BookEngine,
    private offset: number,
    private readonly showLag: (offsets: number) => void,
  ) {
    this.clock = new BookClock(engine);
  }

  /** The first batch makes the stored positions those that are given, or those on the topic. */
  async *batches(
    given: readonly Position[],
    topic: PositionsInput | undefined,
    stop: AbortSignal,
  ): AsyncGenerator<KafkaBookBatch> {
    const source = `${this.link.writer.stage.inputTopic}/0`;
    for (let isFirst = true; !stop.aborted; isFirst = false) {
      const askedMs = Date.now();
      const { records, nextOffset, endOffset } = await this.fetch();
      // Read after the shares, so that a position sent before a close is never applied after it.
      const { changes = [], unreadable = [], rejected = [] } = (await topic?.read()) ?? {};
      const positions = isFirst ? this.engine.changesTo([...given, ...changes], unreadable) : changes;
      const inputs = [
        ...rejected.map((message) => ({ message, receivedAtMs: askedMs })),
        ...records.map((record) => bookInputOf(record, source)),
      ];
      if (stop.aborted) return;
      if (isFirst || positions.length > 0 || inputs.length > 0 || nextOffset > this.offset)
        yield { positions, inputs, nextOffset };
      this.offset = nextOffset;
      if (endOffset === Infinity) continue;
      if (!stop.aborted) this.showLag(Math.max(0, endOffset - nextOffset));
      this.watermark.note(askedMs, endOffset);
      await this.consultClock();
    }
  }

  /** In the log its messages stand behind any close that has come meanwhile, and a replay meets them at the same place. */
  private async consultClock(): Promise<void> {
    const caughtUpMs = this.watermark.caughtUpMs(this.offset);
    const due = caughtUpMs === undefined ? undefined : this.clock.dueMessages(caughtUpMs);
    if (due?.length) await this.link.writer.appendToInput(due.map(updateRecord));
  }

  private async fetch(): Promise<Fetched> {
    const { reader, writer } = this.link;
    const { inputTopic } = writer.stage;
    try {
      return await reader.fetch(inputTopic, this.offset, FETCH_WAIT_MS);
    } catch (error) {
      if (!hasErrorType(error, 'OFFSET_OUT_OF_RANGE')) throw error;
      throw new FatalError(
        `${inputTopic} no longer holds offset ${this.offset}, which the books need: start them afresh with a new sharesTopic, booksTopic and bookStateTopic`,
      );
    }
  }
}
