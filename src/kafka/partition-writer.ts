import type { Kafka } from 'kafkajs';
import type { BookUpdate } from '../engine/book-updates/messages.js';
import { bookTopicsOf } from '../settings/book-rules.js';
import type { Settings } from '../settings/definitions.js';
import { FencedWriter } from './fenced-writer.js';
import { OutgoingRecords } from './outgoing-records.js';
import type { PendingEvents } from './pending-events.js';
import { updateRecord } from './book-update-records.js';

/** Writes what a partition of the input gives rise to. */
export class PartitionWriter extends FencedWriter {
  constructor(kafka: Kafka, settings: Settings, partition: number) {
    super(kafka, settings, { inputTopic: settings.inputTopic, stateTopic: settings.stateTopic, partition });
  }

  commit(
    changes: OutgoingRecords,
    events: PendingEvents,
    nextOffset: number,
    updates: readonly BookUpdate[] = [],
  ): Promise<void> {
    const { settings } = this;
    const { partition } = this.stage;
    const output = [
      { topic: settings.eventsTopic, partition, records: events.ordinary },
      { topic: settings.rejectedTopic, partition, records: events.rejected },
    ];
    if (updates.length > 0)
      output.push({
        topic: bookTopicsOf(settings).updates,
        partition: 0,
        records: new OutgoingRecords(updates.map(updateRecord)),
      });
    return this.transact(changes, output, nextOffset);
  }
}
