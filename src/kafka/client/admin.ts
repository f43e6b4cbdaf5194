import kafkajs, { type Admin, type Kafka } from 'kafkajs';

export async function withAdmin<Result>(
  kafka: Kafka,
  use: (admin: Admin) => Promise<Result>,
): Promise<Result> {
  const admin = kafka.admin();
  try {
    await admin.connect();
    return await use(admin);
  } finally {
    await admin.disconnect();
  }
}

export class TopicAdmin {
  constructor(private readonly admin: Admin) {}

  /** Of those that exist. */
  async partitionCounts(names: readonly string[]): Promise<Map<string, number>> {
    const existing = (await this.admin.listTopics()).filter((name) => names.includes(name));
    if (existing.length === 0) return new Map();
    const { topics } = await this.admin.fetchTopicMetadata({ topics: existing });
    return new Map(topics.map(({ name, partitions }) => [name, partitions.length]));
  }

  async cleanupPolicies(names: readonly string[]): Promise<Map<string, string>> {
    const type = kafkajs.ConfigResourceTypes.TOPIC;
    const { resources } = await this.admin.describeConfigs({
      includeSynonyms: false,
      resources: names.map((name) => ({ type, name, configNames: ['cleanup.policy'] })),
    });
    return new Map(resources.map((each) => [each.resourceName, each.configEntries[0].configValue]));
  }

  /** With as many replicas as there are brokers, at most. False if it was already there. It may take a moment to appear. */
  async create(topic: string, numPartitions: number, replicas: number, config: object): Promise<boolean> {
    const replicationFactor = Math.min(replicas, (await this.admin.describeCluster()).brokers.length);
    const configEntries = Object.entries(config).map(([name, value]) => ({ name, value: String(value) }));
    // kafkajs's own wait gives up while a KRaft broker still calls the topic unknown.
    const topics = [{ topic, numPartitions, replicationFactor, configEntries }];
    return this.admin.createTopics({ topics, waitForLeaders: false });
  }

  /** Not positive if the group has committed none. */
  async groupOffset(groupId: string, topic: string, partition: number): Promise<number> {
    const topics = await this.admin.fetchOffsets({ groupId, topics: [topic] });
    return Number(topics.at(0)?.partitions.find((each) => each.partition === partition)?.offset ?? -1);
  }

  async extents(topic: string): Promise<{ partition: number; start: number; end: number }[]> {
    const found = await this.admin.fetchTopicOffsets(topic);
    return found.map(({ partition, low, high }) => ({ partition, start: Number(low), end: Number(high) }));
  }
}
