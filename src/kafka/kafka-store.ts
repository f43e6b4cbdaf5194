import { isDeepStrictEqual } from 'node:util';
import type { EngineEvent } from '../engine/events.js';
import { CommittedEvents, hasChanges, type Changes, type Output, type Store } from '../store/store.js';
import { updateRecord } from './book-update-records.js';
import { OutgoingRecords, type FencedWriter } from './client/client.js';
import { handoverRecords } from './handover-records.js';

/** How far the input has been read. It is stored. */
export interface Cursor {
  readonly offset: number;
}

export interface KafkaStoreOptions {
  readonly topics: { readonly events: string; readonly rejected?: string; readonly updates?: string };
  /** The one that was restored. */
  readonly cursor: Cursor | undefined;
  readonly recordsOf: (changes: Changes, cursor: Cursor) => OutgoingRecords;
  /** Which of the symbols' events `commit` returns. The others are held as bytes alone. */
  readonly isKept?: (event: EngineEvent) => boolean;
}

/** Commits one task's state and output in a Kafka transaction. */
export class KafkaStore implements Store<{ readonly cursor: Cursor }> {
  private cursor: Cursor | undefined;
  private records: Partial<Record<keyof KafkaStoreOptions['topics'], OutgoingRecords>> = {};
  /** By the partition of the input that they go to. */
  private readonly handovers = new Map<number, OutgoingRecords>();
  private kept = new CommittedEvents();

  constructor(
    private readonly writer: FencedWriter,
    private readonly options: KafkaStoreOptions,
  ) {
    this.cursor = options.cursor;
  }

  add(output: Output): void {
    const { records } = this;
    for (const event of output.events ?? [])
      (records[event.type === 'rejected' ? 'rejected' : 'events'] ??= new OutgoingRecords()).addEvent(event);
    for (const event of output.bookEvents ?? []) (records.events ??= new OutgoingRecords()).addEvent(event);
    for (const update of output.updates ?? [])
      (records.updates ??= new OutgoingRecords()).add(updateRecord(update));
    for (const handover of output.handovers ?? []) {
      const held = this.handovers.get(handover.toPartition) ?? new OutgoingRecords();
      this.handovers.set(handover.toPartition, held);
      for (const record of handoverRecords(handover, this.writer.place.stateTopic)) held.add(record);
    }
    this.kept.add(output, this.options.isKept);
  }

  async commit(
    changes: Changes,
    { cursor }: { readonly cursor: Cursor },
  ): Promise<CommittedEvents | undefined> {
    const { records, kept, writer, options } = this;
    const deliveries = (['events', 'rejected', 'updates'] as const).flatMap((name) => {
      const [topic, held] = [options.topics[name], records[name]];
      // The books read the updates of all partitions in one order.
      const partition = name === 'updates' ? 0 : writer.place.partition;
      return topic && held ? [{ topic, partition, records: held }] : [];
    });
    for (const [partition, held] of this.handovers)
      deliveries.push({ topic: writer.place.inputTopic, partition, records: held });
    this.handovers.clear();
    if (deliveries.length === 0 && !hasChanges(changes) && isDeepStrictEqual(cursor, this.cursor))
      return undefined;
    [this.records, this.kept, this.cursor] = [{}, new CommittedEvents(), cursor];
    await writer.transact(options.recordsOf(changes, cursor), deliveries, cursor.offset);
    return kept;
  }
}
