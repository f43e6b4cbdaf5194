import kafkajs, { type Kafka, type Producer, type ProducerConfig, type RecordMetadata } from 'kafkajs';
import { RETRY } from './connection.js';
import { OutgoingRecords, type Outgoing } from '../outgoing-records.js';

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
    // kafkajs sorts messages by partition with this, and hands what it gives to the encoder in `amendments.ts`.
    const messages = Object.assign([], { reduce: () => ({ [partition]: batch }) });
    last = (await sender.send({ topic, acks: -1, messages })).at(0);
    // kafkajs resolves without a word when the partition has no leader.
    if (last === undefined)
      throw new Error(`no broker took the records for partition ${partition} of ${topic}`);
    batch.release();
  }
  return last;
}
