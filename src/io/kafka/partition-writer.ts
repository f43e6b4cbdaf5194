import type { Kafka } from 'kafkajs';
import type { Share } from '../../engine/shares.js';
import { bookTopicsOf } from '../../settings/book-rules.js';
import type { Settings } from '../../settings/definitions.js';
import { FencedWriter } from './fenced-writer.js';
import { OutgoingRecords } from './outgoing-records.js';
import type { PendingEvents } from './pending-events.js';
import { shareRecord } from './share-records.js';

/** Writes what a partition of the input gives rise to. */
export class PartitionWriter extends FencedWriter {
  constructor(kafka: Kafka, settings: Settings, partition: number) {
    super(kafka, settings, { inputTopic: settings.inputTopic, stateTopic: settings.stateTopic, partition });
  }

  commit(
    changes: OutgoingRecords,
    events: PendingEvents,
    nextOffset: number,
    shares: readonly Share[] = [],
  ): Promise<void> {
    const { settings } = this;
    const { partition } = this.stage;
    const output = [
      { topic: settings.eventsTopic, partition, records: events.ordinary },
      { topic: settings.rejectedTopic, partition, records: events.rejected },
    ];
    if (shares.length > 0)
      output.push({
        topic: bookTopicsOf(settings).shares,
        partition: 0,
        records: new OutgoingRecords(shares.map(shareRecord)),
      });
    return this.transact(changes, output, nextOffset);
  }
}
