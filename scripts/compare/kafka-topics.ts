// A client of the comparison's own, so that neither build reads back its own output.
import kafkajs, { type Admin, type Kafka } from 'kafkajs';

export class Topics {
  private readonly kafka: Kafka;
  private readonly admin: Admin;
  private readers = 0;

  constructor(address: string) {
    this.kafka = new kafkajs.Kafka({ brokers: [address], logLevel: kafkajs.logLevel.NOTHING });
    this.admin = this.kafka.admin();
  }

  async create(topic: string, numPartitions: number): Promise<void> {
    await this.admin.connect();
    await this.admin.createTopics({ topics: [{ topic, numPartitions }] });
  }

  /** Keyed by symbol. A line without one has an empty key, so that it too has a fixed partition. */
  async send(topic: string, lines: string): Promise<void> {
    const producer = this.kafka.producer({ createPartitioner: kafkajs.Partitioners.DefaultPartitioner });
    const messages = lines
      .trimEnd()
      .split('\n')
      .map((value) => ({ key: /"symbol":"([^"]+)"/.exec(value)?.[1] ?? '', value }));
    await producer.connect();
    await producer.send({ topic, messages }).finally(() => producer.disconnect());
  }

  async isReadBy(groupId: string, topic: string): Promise<boolean> {
    const ends = await this.admin.fetchTopicOffsets(topic);
    // A new broker's coordinator takes a moment to load.
    const [read] = await this.admin.fetchOffsets({ groupId, topics: [topic] }).catch((error: unknown) => {
      if (error instanceof kafkajs.KafkaJSError && error.retriable) return [undefined];
      throw error;
    });
    return ends.every(
      ({ partition, high }) =>
        high === '0' || read?.partitions.some((each) => each.partition === partition && each.offset === high),
    );
  }

  /** The committed records, partition by partition, one to a line. Each event gains its `partition` and `key`. */
  async read(topic: string): Promise<string> {
    const ends = (await this.admin.fetchTopicOffsets(topic)).filter(({ high }) => high !== '0');
    const unread = new Map(ends.map(({ partition, high }) => [partition, Number(high) - 1]));
    if (unread.size === 0) return '';
    const texts: string[] = [];
    const consumer = this.kafka.consumer({ groupId: `reader-${++this.readers}`, maxWaitTimeInMs: 100 });
    await consumer.connect();
    try {
      await consumer.subscribe({ topic, fromBeginning: true });
      await new Promise<void>((resolve, reject) => {
        consumer.on(consumer.events.CRASH, ({ payload }) => reject(payload.error));
        // A transaction's marker is the last offset, and only this event tells of it.
        consumer.on(consumer.events.END_BATCH_PROCESS, ({ payload: { partition, lastOffset } }) => {
          if (Number(lastOffset) >= (unread.get(partition) ?? Infinity)) unread.delete(partition);
          if (unread.size === 0) resolve();
        });
        consumer
          .run({
            autoCommit: false,
            eachMessage: ({ partition, message: { key, value } }) => {
              texts[partition] =
                `${texts[partition] ?? ''}{"partition":${partition},"key":${JSON.stringify(key?.toString() ?? null)},${String(value).slice(1)}\n`;
              return Promise.resolve();
            },
          })
          .catch(reject);
      });
    } finally {
      await consumer.disconnect();
    }
    return texts.join('');
  }

  close(): Promise<void> {
    return this.admin.disconnect();
  }
}
