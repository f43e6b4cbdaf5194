import kafkajs, { type Kafka, type Producer, type ProducerConfig, type RecordMetadata } from 'kafkajs';
import { RETRY } from './client.js';
import { MOST_RECORD_OVERHEAD_BYTES, type MeasuredRecord } from './record-encoding.js';

export interface Outgoing {
  readonly key: string | null;
  readonly value: string | null;
}

/** The broker takes about a megabyte in one batch, and kafkajs splits nothing. */
const BATCH_BYTES = 800_000;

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

function* batchesOf(records: readonly Outgoing[]): Generator<MeasuredRecord[]> {
  let [batch, bytes] = [[] as MeasuredRecord[], 0];
  for (const { key, value } of records) {
    const keyBytes = key === null ? -1 : Buffer.byteLength(key);
    const valueBytes = value === null ? -1 : Buffer.byteLength(value);
    const size = keyBytes + valueBytes + MOST_RECORD_OVERHEAD_BYTES;
    if (bytes + size > BATCH_BYTES && batch.length > 0) {
      yield batch;
      [batch, bytes] = [[], 0];
    }
    batch.push({ key, value, keyBytes, valueBytes });
    bytes += size;
  }
  if (batch.length > 0) yield batch;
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
  for (const batch of batchesOf(records)) {
    // kafkajs sorts messages by partition with this, and copies the whole list for each.
    const messages = Object.assign(batch, { reduce: () => ({ [partition]: batch }) });
    last = (await sender.send({ topic, acks: -1, messages })).at(0);
    // kafkajs resolves without a word when the partition has no leader.
    if (last === undefined)
      throw new Error(`no broker took the records for partition ${partition} of ${topic}`);
  }
  return last;
}
