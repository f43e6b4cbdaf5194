import type { Kafka, Producer } from 'kafkajs';
import type { EngineEvent } from '../../engine/events.js';
import type { Settings } from '../../settings/definitions.js';
import type { Change } from '../store/checkpointer.js';
import { createProducer, sendToPartition, type Outgoing } from './send.js';

/**
 * The one writer of a partition's state and output. After any failure the outcome is unknown and
 * its sequence numbers may be wrong, so it must be closed, and the state restored.
 */
export class PartitionWriter {
  private readonly producer: Producer;
  private inputProducer: Producer | undefined;

  constructor(
    private readonly kafka: Kafka,
    private readonly settings: Settings,
    private readonly partition: number,
  ) {
    // kafkajs cannot tie a commit to a group generation. Fencing rests on this id, which every owner shares.
    this.producer = createProducer(kafka, {
      transactionalId: `${settings.stateTopic}-${partition}`,
      transactionTimeout: settings.transactionTimeoutSeconds * 1000,
    });
  }

  /**
   * The first call shuts out every earlier owner; a later one throws if we have been shut out in turn.
   * Returns an offset of the state topic before which all their commits lie. The probe that finds it is aborted.
   */
  async fence(): Promise<number> {
    await this.producer.connect();
    const transaction = await this.producer.transaction();
    const sent = await sendToPartition(transaction, this.settings.stateTopic, this.partition, [
      { key: 'probe', value: null },
    ]);
    await transaction.abort();
    return Number(sent?.baseOffset);
  }

  async commit(
    changes: readonly Change[],
    events: readonly EngineEvent[],
    nextOffset: number,
  ): Promise<void> {
    const { settings, partition } = this;
    const outgoing = (isRejected: boolean): Outgoing[] =>
      events
        .filter((event) => (event.type === 'rejected') === isRejected)
        .map((event) => ({ key: event.symbol ?? null, value: JSON.stringify(event) }));

    const transaction = await this.producer.transaction();
    await sendToPartition(transaction, settings.stateTopic, partition, changes);
    await sendToPartition(transaction, settings.eventsTopic, partition, outgoing(false));
    await sendToPartition(transaction, settings.rejectedTopic, partition, outgoing(true));
    // For lag dashboards only: the offset that counts is in the state. It goes last, as only sends wait out the commit before.
    await transaction.sendOffsets({
      consumerGroupId: settings.group,
      topics: [{ topic: settings.inputTopic, partitions: [{ partition, offset: String(nextOffset) }] }],
    });
    await transaction.commit();
  }

  /** Outside any transaction: for messages that may safely arrive twice. */
  async appendToInput(records: readonly Outgoing[]): Promise<void> {
    this.inputProducer ??= createProducer(this.kafka);
    await this.inputProducer.connect();
    await sendToPartition(this.inputProducer, this.settings.inputTopic, this.partition, records);
  }

  async close(): Promise<void> {
    await Promise.allSettled([this.producer.disconnect(), this.inputProducer?.disconnect()]);
  }
}
