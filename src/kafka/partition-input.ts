import { setTimeout as sleep } from 'node:timers/promises';
import { FatalError, messageOf } from '../errors.js';
import type { Envelope } from '../market/messages.js';
import type { Log } from '../runtime/log.js';
import { SETTLE_MS } from '../sources/close-messages.js';
import { isOffsetOutOfRange, throwIfDenied, type Fetched, type FetchedRecord } from './client/client.js';
import { withHandovers } from './handover-records.js';
import { recordReader, type RecordReader } from './record-reader.js';
import type { TaskLink } from './stored-state.js';
import { Watermark } from './watermark.js';

export interface Fetch {
  /** Whoever takes it empties this, so that a fetch's objects do not outlive its commit. */
  readonly envelopes: Envelope[];
  readonly nextOffset: number;
  readonly endOffset: number;
  /** Whether more is known to be waiting. */
  readonly hasMore: boolean;
  /** The time up to which everything has been read with this fetch. It is given about once a second. */
  readonly caughtUpMs?: number;
}

export interface InputWatch {
  readonly log: Log;
  /** Told what keeps the partition from being read, and `undefined` once nothing does. */
  readonly report: (problem: string | undefined) => void;
  readonly showLag: (offsets: number) => void;
}

interface InputCounters {
  /** Called for each message, or item of one, that `keepIf` leaves out. */
  readonly onFiltered: () => void;
  readonly onLost: (offsets: number) => void;
}

const FETCH_WAIT_MS = 250;
const RETRY_DELAY_MS = 500;
const QUIET_CHECK_MS = 1000;
/** A fetch of this many, with more behind it, is part of a backlog. */
const BACKLOG_RECORDS = 4000;

/** A partition's input from an offset on, fetched only when the last fetch has been dealt with. */
export class PartitionInput {
  private readonly topic: string;
  private readonly readRecords: RecordReader;
  private readonly watermark = new Watermark();

  constructor(
    private readonly link: TaskLink & InputWatch & { readonly partitionCount: number },
    private offset: number,
    private readonly counters: InputCounters,
  ) {
    const { settings, log, reader, partitionCount } = link;
    this.watermark.pause(SETTLE_MS);
    this.topic = settings.inputTopic;
    this.readRecords = recordReader({ ...settings, ...counters, log }, reader.partition, partitionCount);
  }

  /** One that finds nothing is passed on too, and the last has no `hasMore`. */
  async *fetches(stop: AbortSignal): AsyncGenerator<Fetch> {
    let hasMore = false;
    while (!stop.aborted) {
      const fetch = await this.read(stop);
      if (fetch === undefined || stop.aborted) continue;
      [this.offset, hasMore] = [fetch.nextOffset, fetch.hasMore];
      yield fetch;
    }
    if (hasMore) yield { envelopes: [], nextOffset: this.offset, endOffset: Infinity, hasMore: false };
  }

  private async read(stop: AbortSignal): Promise<Fetch | undefined> {
    const askedMs = Date.now();
    const fetched = await this.fetch();
    if (fetched === undefined) return undefined;
    const { records, nextOffset, endOffset } = fetched;
    const envelopes = await withHandovers(
      this.readRecords(records, askedMs),
      this.link.settings.stateTopic,
      () => this.recordsAhead(nextOffset, endOffset, stop),
    );
    this.link.showLag(endOffset - this.offset);
    this.watermark.note(askedMs, endOffset);
    const hasMore = records.length >= BACKLOG_RECORDS && nextOffset < endOffset;
    const caughtUpMs = hasMore ? undefined : this.watermark.caughtUpMs(nextOffset);
    if (caughtUpMs !== undefined) this.watermark.pause(QUIET_CHECK_MS);
    return { envelopes, nextOffset, endOffset, hasMore, caughtUpMs };
  }

  /** Looks further on, and leaves the position alone. A transaction that is still open is waited for. */
  private async *recordsAhead(from: number, to: number, stop: AbortSignal): AsyncGenerator<FetchedRecord> {
    for (let offset = from; offset < to;) {
      stop.throwIfAborted();
      const { records, nextOffset } = await this.link.reader.fetch(this.topic, offset, FETCH_WAIT_MS);
      yield* records;
      offset = nextOffset;
    }
  }

  /** Undefined after a failure. That costs no state, so it is simply tried again. */
  private async fetch(): Promise<Fetched | undefined> {
    try {
      const fetched = await this.link.reader.fetch(this.topic, this.offset, FETCH_WAIT_MS);
      this.link.report(undefined);
      return fetched;
    } catch (error) {
      throwIfDenied(error);
      if (isOffsetOutOfRange(error)) await this.passLostInput();
      else this.link.report(`cannot read offset ${this.offset}: ${messageOf(error)}`);
      await sleep(RETRY_DELAY_MS);
      this.watermark.pause(SETTLE_MS);
      return undefined;
    }
  }

  private async passLostInput(): Promise<void> {
    const place = `${this.topic}, partition ${this.link.reader.partition}`;
    const startOffset = await this.link.reader.startOffset(this.topic);
    if (startOffset <= this.offset) {
      throw new FatalError(
        `${place} ends before offset ${this.offset}, which the state has reached: was the topic made anew?`,
      );
    }
    const loss = `${place}: offsets ${this.offset} to ${startOffset - 1} were deleted before they were read`;
    if (!this.link.settings.skipLostInput)
      throw new FatalError(`${loss}. To go on without them, set skipLostInput`);
    this.link.log.error(loss);
    this.counters.onLost(startOffset - this.offset);
    this.offset = startOffset;
  }
}
