import type { Kafka, Producer } from 'kafkajs';
import type { Settings } from '../../settings/definitions.js';
import type { OutgoingRecords } from './outgoing-records.js';
import { createProducer, Sender, sendToPartition, type Outgoing } from './send.js';

interface Delivery {
  readonly topic: string;
  readonly partition: number;
  readonly records: OutgoingRecords;
}

/** A partition of an input topic, and the partition of that number in the topic of the state made from it. */
export interface TaskPlace {
  readonly inputTopic: string;
  readonly stateTopic: string;
  readonly partition: number;
}

/**
 * The one writer of a task's state and output. After any failure the outcome is unknown and
 * its sequence numbers may be wrong, so it must be closed, and the state restored.
 */
export class FencedWriter {
  private readonly producer: Producer;
  private readonly sender: Sender;

  constructor(
    kafka: Kafka,
    private readonly settings: Settings,
    readonly place: TaskPlace,
  ) {
    this.sender = new Sender(kafka);
    // kafkajs cannot tie a commit to a group generation. Fencing rests on this id, which every owner shares.
    this.producer = createProducer(kafka, {
      transactionalId: `${place.stateTopic}-${place.partition}`,
      transactionTimeout: settings.transactionTimeoutSeconds * 1000,
      // A send, and beside it a step of the group's offset. Sends still go one at a time.
      maxInFlightRequests: 2,
    });
  }

  /**
   * The first call shuts out every earlier owner; a later one throws if we have been shut out in turn.
   * Returns an offset of the state topic before which all their commits lie. The probe that finds it is aborted.
   */
  async fence(): Promise<number> {
    const { stateTopic, partition } = this.place;
    await this.producer.connect();
    const transaction = await this.producer.transaction();
    const sent = await sendToPartition(transaction, stateTopic, partition, [{ key: 'probe', value: null }]);
    await transaction.abort();
    return Number(sent?.baseOffset);
  }

  async transact(changes: OutgoingRecords, output: readonly Delivery[], nextOffset: number): Promise<void> {
    const { inputTopic, stateTopic, partition } = this.place;
    const transaction = await this.producer.transaction();
    // For lag dashboards only: the offset that counts is in the state.
    const sendOffset = (): Promise<void> =>
      transaction.sendOffsets({
        consumerGroupId: this.settings.group,
        topics: [{ topic: inputTopic, partitions: [{ partition, offset: String(nextOffset) }] }],
      });
    const isOffsetSent = sendOffset().then(
      () => true,
      () => false,
    );
    try {
      await sendToPartition(transaction, stateTopic, partition, changes);
      for (const each of output) await sendToPartition(transaction, each.topic, each.partition, each.records);
    } finally {
      // Left running after a failure, it would open the closed producer's connections again.
      await isOffsetSent;
    }
    // Only sends wait out the commit before, and follow a coordinator that has moved. Any other fault will recur.
    if (!(await isOffsetSent)) await sendOffset();
    await transaction.commit();
  }

  /** Outside any transaction: for messages that may safely arrive twice. */
  appendToInput(records: readonly Outgoing[]): Promise<void> {
    return this.sender.send(this.place.inputTopic, this.place.partition, records);
  }

  async close(): Promise<void> {
    await Promise.allSettled([this.producer.disconnect(), this.sender.close()]);
  }
}
