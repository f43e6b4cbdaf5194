import kafkajs, { type Cluster, type Kafka } from 'kafkajs';
import { committedRecords, type AbortedTransaction, type FetchedRecord } from './committed-records.js';

const READ_COMMITTED = 1;
const FETCH_BYTES = 1 << 20;

interface FetchResponse {
  readonly responses: readonly {
    readonly partitions: readonly {
      readonly highWatermark: string;

      readonly abortedTransactions: readonly AbortedTransaction[];
      readonly messages: readonly FetchedRecord[];
    }[];
  }[];
}

export interface Fetched {
  readonly records: readonly FetchedRecord[];
  /** Past transaction markers and aborted records too. */
  readonly nextOffset: number;

  readonly endOffset: number;
}

/** kafkajs hands its connection to the cluster to an assigner, and to nobody else. */
function clusterOf(kafka: Kafka): Cluster {
  const found: Cluster[] = [];
  kafka.consumer({
    groupId: 'never-joined',
    allowAutoTopicCreation: false,
    partitionAssigners: [
      (given) => (found.push(given.cluster), kafkajs.PartitionAssigners.roundRobin(given)),
    ],
  });
  return found[0];
}

/**
 * Reads one partition of any topic from any offset, when asked. kafkajs's consumer cannot: it needs a group, moves
 * its position at each rebalance, and sends no heartbeat while a batch is being worked on.
 */
export class PartitionReader {
  private readonly cluster: Cluster;
  private isStale = true;

  constructor(
    kafka: Kafka,
    readonly partition: number,
  ) {
    this.cluster = clusterOf(kafka);
  }

  async fetch(topic: string, offset: number, waitMs: number): Promise<Fetched> {
    const { cluster, partition } = this;
    await this.locate(topic);
    this.isStale = true;
    const [nodeId] = Object.keys(cluster.findLeaderForPartitions(topic, [partition]));
    const broker = await cluster.findBroker({ nodeId });
    const { responses } = (await broker.fetch({
      isolationLevel: READ_COMMITTED,
      maxWaitTime: waitMs,
      topics: [{ topic, partitions: [{ partition, fetchOffset: String(offset), maxBytes: FETCH_BYTES }] }],
    })) as FetchResponse;
    this.isStale = false;

    const data = responses.at(0)?.partitions.at(0);
    // A broker that throttles us answers with nothing, which says nothing about the end.
    if (data === undefined) return { records: [], nextOffset: offset, endOffset: Infinity };
    const committed = committedRecords(data.messages, data.abortedTransactions);
    return {
      // A fetch returns whole batches, and the first may begin before the offset.
      records:
        Number(committed.at(0)?.offset) >= offset
          ? committed
          : committed.filter((record) => Number(record.offset) >= offset),
      nextOffset: Math.max(offset, Number(data.messages.at(-1)?.offset ?? -1) + 1),

      endOffset: Number(data.highWatermark),
    };
  }

  async startOffset(topic: string): Promise<number> {
    await this.locate(topic);
    const partitions = [{ partition: this.partition }];
    const [found] = await this.cluster.fetchTopicsOffset([{ topic, partitions, fromBeginning: true }]);
    return Number(found.partitions[0].offset);
  }

  close(): Promise<void> {
    return this.cluster.disconnect();
  }

  private async locate(topic: string): Promise<void> {
    if (this.isStale) await this.cluster.connect();
    await this.cluster.addTargetTopic(topic);
    if (this.isStale) await this.cluster.refreshMetadata();
  }
}
