import type { Kafka } from 'kafkajs';
import type { EngineEvent } from '../../engine/events.js';
import type { Share } from '../../engine/shares.js';
import { bookTopicsOf } from '../../settings/book-rules.js';
import type { Settings } from '../../settings/definitions.js';
import type { Change } from '../store/checkpointer.js';
import { FencedWriter } from './fenced-writer.js';
import type { Outgoing } from './send.js';
import { shareRecord } from './share-records.js';

/** Writes what a partition of the input gives rise to. */
export class PartitionWriter extends FencedWriter {
  constructor(kafka: Kafka, settings: Settings, partition: number) {
    super(kafka, settings, { inputTopic: settings.inputTopic, stateTopic: settings.stateTopic, partition });
  }

  commit(
    changes: readonly Change[],
    events: readonly EngineEvent[],
    nextOffset: number,
    shares: readonly Share[] = [],
  ): Promise<void> {
    const { settings } = this;
    const { partition } = this.stage;
    const outgoing = (isRejected: boolean): Outgoing[] =>
      events
        .filter((event) => (event.type === 'rejected') === isRejected)
        .map((event) => ({ key: event.symbol ?? null, value: JSON.stringify(event) }));
    const output = [
      { topic: settings.eventsTopic, partition, records: outgoing(false) },
      { topic: settings.rejectedTopic, partition, records: outgoing(true) },
    ];
    if (shares.length > 0)
      output.push({ topic: bookTopicsOf(settings).shares, partition: 0, records: shares.map(shareRecord) });
    return this.transact(changes, output, nextOffset);
  }
}
