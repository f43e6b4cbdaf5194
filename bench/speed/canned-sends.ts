// Produce requests (version 3) that are encoded beforehand. A producer at these rates would take a core from the engine.
import { OutgoingRecords } from '../../src/kafka/client/outgoing-records.js';
import type { Outgoing } from '../../src/kafka/client/send.js';
import { PARTITIONS, type Site } from './cluster.js';

const NO_WRITER = { isTransactional: false, producerId: -1n, producerEpoch: -1, firstSequence: -1 };

function whole(bytes: 2 | 4, ...values: number[]): Buffer {
  const buffer = Buffer.alloc(bytes * values.length);
  values.forEach((value, i) => buffer.writeIntBE(value, bytes * i, bytes));
  return buffer;
}

/** To be written to the broker's socket. */
export function cannedSend(site: Site, records: readonly Outgoing[]): Buffer {
  const topic = Buffer.from(site.settings.inputTopic);
  const parts = Array.from({ length: PARTITIONS }, (_, partition) => {
    const own = records.filter(({ key }) => site.homeOf(key ?? '') === partition);
    const batches = new OutgoingRecords(own).batches;
    if (batches.length !== 1) throw new Error('a send must have one batch for each partition');
    const batch = batches[0].encode(NO_WRITER, Date.now());
    const framed = Buffer.concat([whole(4, partition, batch.length), batch]);
    batches[0].release();
    return framed;
  });
  // Request 0 in version 3, with no correlation; no client, no transaction, and the leader's acknowledgement within 30 s.
  const head = [whole(2, 0, 3), whole(4, 0), whole(2, -1, -1, 1), whole(4, 30_000)];
  const request = Buffer.concat([
    ...head,
    whole(4, 1),
    whole(2, topic.length),
    topic,
    whole(4, PARTITIONS),
    ...parts,
  ]);
  return Buffer.concat([whole(4, request.length), request]);
}
