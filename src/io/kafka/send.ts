import kafkajs, { type Kafka, type Producer, type ProducerConfig, type RecordMetadata } from 'kafkajs';
import { RETRY } from './client.js';

export interface Outgoing {
  readonly key: string | null;
  readonly value: string | null;
}

/** The broker takes about a megabyte in one batch, and kafkajs splits nothing. */
const BATCH_BYTES = 800_000;
const RECORD_OVERHEAD_BYTES = 30;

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
  records: readonly Outgoing[],
): Promise<RecordMetadata | undefined> {
  let last: RecordMetadata | undefined;
  for (let from = 0, to = 0; from < records.length; from = to) {
    for (let bytes = 0; to < records.length; to++) {
      const { key, value } = records[to];
      bytes += Buffer.byteLength(key ?? '') + Buffer.byteLength(value ?? '') + RECORD_OVERHEAD_BYTES;
      if (bytes > BATCH_BYTES && to > from) break;
    }
    const messages = records.slice(from, to).map(({ key, value }) => ({ key, value, partition }));
    last = (await sender.send({ topic, acks: -1, messages })).at(0);
    // kafkajs resolves without a word when the partition has no leader.
    if (last === undefined)
      throw new Error(`no broker took the records for partition ${partition} of ${topic}`);
  }
  return last;
}
