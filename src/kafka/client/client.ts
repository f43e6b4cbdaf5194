// The one door to Kafka. All that uses, patches or reaches into kafkajs is in this folder, behind this interface.
import type { Log } from '../../runtime/log.js';
import type { Settings } from '../../settings/definitions.js';
import { TopicAdmin, withAdmin } from './admin.js';
import { createKafka } from './connection.js';
import { FencedWriter, type TaskPlace } from './fenced-writer.js';
import { Membership } from './membership.js';
import { PartitionReader } from './partition-reader.js';
import { Sender } from './send.js';

export type { FetchedRecord } from './committed-records.js';
export { isOffsetOutOfRange, throwIfDenied } from './connection.js';
export { OutgoingRecords, type Outgoing } from './outgoing-records.js';
export type { Fetched } from './partition-reader.js';
export { BatchRecord } from './record-decoding.js';
export { homePartitioner } from './send.js';
export type { FencedWriter, Membership, PartitionReader, TaskPlace, TopicAdmin };

/** Each reader, sender and writer has connections of its own, and must be closed. */
export interface KafkaClient {
  reader(partition: number): PartitionReader;
  sender(): Sender;
  writer(place: TaskPlace): FencedWriter;
  membership(): Membership;
  withAdmin<Result>(use: (admin: TopicAdmin) => Promise<Result>): Promise<Result>;
}

export function createClient(settings: Settings, log: Log): KafkaClient {
  const kafka = createKafka(settings, log);
  return {
    reader: (partition) => new PartitionReader(kafka, partition),
    sender: () => new Sender(kafka),
    writer: (place) => new FencedWriter(kafka, settings, place),
    membership: () => new Membership(kafka, settings, log),
    withAdmin: (use) => withAdmin(kafka, (admin) => use(new TopicAdmin(admin))),
  };
}
