import { setTimeout as sleep } from 'node:timers/promises';
import type { Engine } from '../engine/engine.js';
import { FatalError, messageOf } from '../errors.js';
import type { Envelope } from '../market/messages.js';
import { quietCloses, SETTLE_MS } from '../sources/close-messages.js';
import type { Log } from '../runtime/log.js';
import type { EngineMetrics } from '../present/metrics/engine-metrics.js';
import { hasErrorType, throwIfDenied } from './client/connection.js';
import { commitSlices } from './commit-slices.js';
import type { Fetched } from './client/partition-reader.js';
import type { PartitionLink } from './partition-state.js';
import { Watermark } from './watermark.js';
import { recordReader, type RecordReader } from './record-reader.js';

export interface PartitionBatch {
  /** Whoever takes the batch empties this, so that a fetch's objects do not outlive its commit. */
  readonly envelopes: Envelope[];
  readonly nextOffset: number;
  /** Whether more is known to be waiting. */
  readonly hasMore?: boolean;
}

export interface InputWatch {
  readonly metrics: EngineMetrics;
  readonly log: Log;
  /** Told what keeps the partition from being read, and `undefined` once nothing does. */
  readonly report: (problem: string | undefined) => void;
  /** Called when all that has been read is committed. */
  readonly onAllCommitted: () => void;
  /** Called for each message, or item of one, that `keepIf` leaves out. */
  readonly onFiltered?: () => void;
}

const FETCH_WAIT_MS = 250;
const RETRY_DELAY_MS = 500;
const QUIET_CHECK_MS = 1000;
/** A fetch of this many, with more behind it, is part of a backlog. */
const BACKLOG_RECORDS = 4000;
/** Far more than the workers get through from one fetch to the next, and only a few milliseconds' work. */
const SYMBOLS_REFITTED_PER_FETCH = 100;

/** A fetch, cut into commits. */
interface Sliced extends Omit<Fetched, 'records'> {
  readonly slices: Envelope[][];
  readonly isFull: boolean;
}

/** A partition's input from an offset on, fetched only when the last batch has been dealt with. */
export class PartitionInput {
  private readonly topic: string;
  private readonly partition: number;
  private readonly readRecords: RecordReader;
  private readonly watermark = new Watermark();

  constructor(
    private readonly link: PartitionLink,
    private readonly engine: Engine,
    private offset: number,
    private readonly watch: InputWatch,
  ) {
    this.watermark.pause(SETTLE_MS);
    this.topic = link.settings.inputTopic;
    this.partition = link.reader.partition;
    this.readRecords = recordReader(
      { ...link.settings, log: watch.log, onFiltered: watch.onFiltered },
      this.partition,
      link.partitionCount,
    );
  }

  async *batches(stop: AbortSignal): AsyncGenerator<PartitionBatch> {
    let hasMore = false;
    while (!stop.aborted) {
      const sliced = await this.read();
      if (sliced === undefined || stop.aborted) continue;
      const { slices, isFull, nextOffset, endOffset } = sliced;
      this.showLag(endOffset);
      // Not straight after the close that calls for them, which other partitions are still busy with.
      this.engine.startFits(SYMBOLS_REFITTED_PER_FETCH);

      if (nextOffset > this.offset) {
        for (const [i, envelopes] of slices.entries()) {
          if (stop.aborted) return;
          const offsetAfter = slices.at(i + 1)?.[0].position ?? nextOffset;
          hasMore = isFull && nextOffset < endOffset && slices.length === 1;
          yield { envelopes, nextOffset: offsetAfter, hasMore };
          this.offset = offsetAfter;
          this.showLag(endOffset);
        }
      } else if (hasMore) {
        // The rest is in a transaction that is still open.
        hasMore = false;
        yield { envelopes: [], nextOffset: this.offset };
      }
      if (hasMore) continue;
      this.engine.warmUp();
      this.watch.onAllCommitted();
      yield* this.closeQuietDays();
    }
    if (hasMore) yield { envelopes: [], nextOffset: this.offset };
  }

  private async read(): Promise<Sliced | undefined> {
    const askedMs = Date.now();
    const fetched = await this.fetch();
    if (fetched === undefined) return undefined;
    const { records, nextOffset, endOffset } = fetched;
    this.watermark.note(askedMs, endOffset);
    const slices = commitSlices(this.readRecords(records, askedMs), this.engine);
    return { slices, isFull: records.length >= BACKLOG_RECORDS, nextOffset, endOffset };
  }

  private showLag(endOffset: number): void {
    if (endOffset < Infinity)
      this.watch.metrics.lag.set({ partition: this.partition }, Math.max(0, endOffset - this.offset));
  }

  private async *closeQuietDays(): AsyncGenerator<PartitionBatch> {
    const caughtUpMs = this.watermark.caughtUpMs(this.offset);
    if (caughtUpMs === undefined) return;
    const closes = quietCloses(this.engine, caughtUpMs);
    this.watermark.pause(QUIET_CHECK_MS);
    if (closes.length === 0) return;
    if (!this.link.settings.writeCloses) {
      for (const envelopes of commitSlices(closes, this.engine)) yield { envelopes, nextOffset: this.offset };
      return;
    }
    // In the log they stand behind any tick that has arrived meanwhile, and a replay meets them at the same place.
    await this.link.writer.appendToInput(
      closes.map(({ message, text }) => ({ key: message.symbol ?? null, value: text })),
    );
  }

  /** Undefined after a failure. That costs no state, so it is simply tried again. */
  private async fetch(): Promise<Fetched | undefined> {
    try {
      const fetched = await this.link.reader.fetch(this.topic, this.offset, FETCH_WAIT_MS);
      this.watch.report(undefined);
      return fetched;
    } catch (error) {
      throwIfDenied(error);
      if (hasErrorType(error, 'OFFSET_OUT_OF_RANGE')) await this.passLostInput();
      else this.watch.report(`cannot read offset ${this.offset}: ${messageOf(error)}`);
      await sleep(RETRY_DELAY_MS);
      this.watermark.pause(SETTLE_MS);
      return undefined;
    }
  }

  private async passLostInput(): Promise<void> {
    const place = `${this.topic}, partition ${this.partition}`;
    const startOffset = await this.link.reader.startOffset(this.topic);
    if (startOffset <= this.offset) {
      throw new FatalError(
        `${place} ends before offset ${this.offset}, which the state has reached: was the topic made anew?`,
      );
    }
    const loss = `${place}: offsets ${this.offset} to ${startOffset - 1} were deleted before they were read`;
    if (!this.link.settings.skipLostInput)
      throw new FatalError(`${loss}. To go on without them, set skipLostInput`);
    this.watch.log.error(loss);
    this.watch.metrics.lostInput.inc(startOffset - this.offset);
    this.offset = startOffset;
  }
}
