// The books' stage on Kafka. It reads what every partition shares, and commits as a partition does.
import { lastValueFrom, pipe, takeUntil } from 'rxjs';
import { InputError } from '../src/errors.js';
import { BookInput, type KafkaBookBatch } from '../src/kafka/book-input.js';
import { FencedWriter } from '../src/kafka/fenced-writer.js';
import { OutgoingRecords } from '../src/kafka/outgoing-records.js';
import { PartitionReader } from '../src/kafka/client/partition-reader.js';
import { PositionsInput } from '../src/kafka/positions-input.js';
import { takeOverState, type StageLink } from '../src/kafka/stored-state.js';
import { BookRecords } from '../src/store/book-records.js';
import { BookEngine } from '../src/books/book-engine.js';
import type { Position } from '../src/books/positions.js';
import { bookRulesFrom, bookTopicsOf } from '../src/settings/book-rules.js';
import { OwnedWork, type Instance } from './owned-work.js';
import { pull } from './pull.js';
import { awaiting, engineFailure, withResultOf } from './stages.js';
import { finishDeadline } from './stopping.js';

export interface BookSource {
  readonly positions: readonly Position[];
  /** Of the positions' topic; 0 if there is none. */
  readonly positionsPartitions: number;
}

/** It is stored. */
interface BookCursor {
  readonly sharesTopic: string;
  readonly offset: number;
  readonly positionsTopic: string;
  readonly positionsOffsets: readonly number[];
}

const LAG_LABELS = { partition: 'books' };

export class OwnedBooks extends OwnedWork {
  private engine: BookEngine | undefined;
  private positionsInput: PositionsInput | undefined;

  constructor(
    private readonly source: BookSource,
    instance: Instance,
  ) {
    super('the books', instance);
  }

  protected hide(): void {
    if (this.engine) this.instance.monitor.books.drop(this.engine);
    this.instance.monitor.metrics.lag.remove(LAG_LABELS);
  }

  protected async work(stop: AbortSignal): Promise<void> {
    const { kafka } = this.instance;
    const { settings } = this.instance.monitor;
    const { updates, state } = bookTopicsOf(settings);
    const reader = new PartitionReader(kafka, 0);
    const writer = new FencedWriter(kafka, settings, {
      inputTopic: updates,
      stateTopic: state,
      partition: 0,
    });
    try {
      await this.stream({ kafka, settings, reader, writer }, stop);
    } finally {
      this.hide();
      void Promise.allSettled([reader.close(), writer.close(), this.positionsInput?.close()]);
    }
  }

  private async stream(link: StageLink, stop: AbortSignal): Promise<void> {
    const { kafka, settings, reader, writer } = link;
    const { monitor, log } = this.instance;
    const { positionsTopic } = settings;
    const topics = bookTopicsOf(settings);
    const documents = new Map<string, unknown>();
    const records = await takeOverState(
      link,
      stop,
      (stored) => new BookRecords<BookCursor>(stored, documents),
    );
    const { cursor } = records;
    if (cursor !== undefined && cursor.sharesTopic !== topics.updates)
      throw new InputError(
        `the state in ${topics.state} was made with sharesTopic ${cursor.sharesTopic}, not ${topics.updates}`,
      );
    const offset = cursor?.offset ?? (await reader.startOffset(topics.updates));
    if (stop.aborted) return;

    const engine = (this.engine = new BookEngine(bookRulesFrom(settings), documents));
    documents.clear();
    monitor.books.show(engine);
    log.info(`the books: restored ${engine.runners.size}, reading from offset ${offset}`);
    const reportedOffsets = cursor?.positionsTopic === positionsTopic ? cursor.positionsOffsets : [];
    const { positions, positionsPartitions } = this.source;
    const positionsInput = (this.positionsInput =
      positionsTopic === ''
        ? undefined
        : new PositionsInput(kafka, positionsTopic, positionsPartitions, reportedOffsets));
    const input = new BookInput(link, engine, offset, (lag) => monitor.metrics.lag.set(LAG_LABELS, lag));

    const stages = pipe(
      withResultOf((batch: KafkaBookBatch) => engine.process(batch).catch(engineFailure)),
      awaiting(({ documents: changed, events, nextOffset }) => {
        const reached = {
          sharesTopic: topics.updates,
          offset: nextOffset,
          positionsTopic,
          positionsOffsets: positionsInput?.offsets ?? [],
        };
        const output = new OutgoingRecords();
        for (const event of events) output.addEvent(event);
        return writer.transact(
          new OutgoingRecords(records.changes(changed, reached)),
          [{ topic: topics.events, partition: 0, records: output }],
          nextOffset,
        );
      }),
      awaiting((result) => {
        monitor.books.committed(engine, result);
        this.report(undefined);
        this.failingSinceMs = undefined;
      }),
    );
    const flow = pull(input.batches(positions, positionsInput, stop), stages).pipe(
      takeUntil(finishDeadline(stop)),
    );
    await lastValueFrom(flow, { defaultValue: undefined });
  }
}
