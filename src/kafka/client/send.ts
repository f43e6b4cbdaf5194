import kafkajs, { type Kafka, type Producer, type ProducerConfig, type RecordMetadata } from 'kafkajs';
import { RETRY } from './connection.js';
import { OutgoingRecords, type Outgoing } from './outgoing-records.js';

export type { Outgoing };

export function createProducer(kafka: Kafka, config: ProducerConfig = {}): Producer {
  return kafka.producer({
    createPartitioner: kafkajs.Partitioners.DefaultPartitioner,
    allowAutoTopicCreation: false,
    idempotent: true,
    maxInFlightRequests: 1,
    retry: RETRY,
    ...config,
  });
}

/**
 * Sends records in order, and returns where the last batch went. One partition to a request: when kafkajs retries
 * a send to several, it skips a partition whose leader has moved to a broker that already answered.
 */
export async function sendToPartition(
  sender: Pick<Producer, 'send'>,
  topic: string,
  partition: number,
  records: OutgoingRecords | readonly Outgoing[],
): Promise<RecordMetadata | undefined> {
  let last: RecordMetadata | undefined;
  const { batches } = records instanceof OutgoingRecords ? records : new OutgoingRecords(records);
  for (const batch of batches.splice(0)) {
    // kafkajs sorts messages by partition with this, and hands what it gives to the encoder in `patches.ts`.
    const messages = Object.assign([], { reduce: () => ({ [partition]: batch }) });
    last = (await sender.send({ topic, acks: -1, messages })).at(0);
    // kafkajs resolves without a word when the partition has no leader.
    if (last === undefined)
      throw new Error(`no broker took the records for partition ${partition} of ${topic}`);
    batch.release();
  }
  return last;
}

/** Sends outside any transaction. It connects when it is first used. */
export class Sender {
  private producer: Producer | undefined;

  constructor(private readonly kafka: Kafka) {}

  async send(topic: string, partition: number, records: readonly Outgoing[]): Promise<void> {
    if (records.length === 0) return;
    if (this.producer === undefined) await (this.producer = createProducer(this.kafka)).connect();
    await sendToPartition(this.producer, topic, partition, records);
  }

  async close(): Promise<void> {
    await this.producer?.disconnect();
  }
}

/** The partition that Kafka's default partitioner (murmur2) picks for each key. */
export function homePartitioner(partitionCount: number): (key: string) => number {
  const partitioner = kafkajs.Partitioners.DefaultPartitioner();
  const partitionMetadata = Array.from({ length: partitionCount }, (_, partitionId) => ({
    partitionId,
    partitionErrorCode: 0,
    leader: 0,
    replicas: [],
    isr: [],
  }));
  return (key) => partitioner({ topic: '', partitionMetadata, message: { key, value: null } });
}
