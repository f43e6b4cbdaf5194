import { setTimeout as sleep } from 'node:timers/promises';
import kafkajs, { type Admin, type Kafka } from 'kafkajs';
import { FatalError, InputError, messageOf } from '../../errors.js';
import type { Settings } from '../../settings/definitions.js';
import type { Log } from '../log.js';
import { throwIfDenied } from './client.js';

const CREATION_POLLS = 100;
const CREATION_POLL_MS = 100;
/** The cleaner leaves the newest segment alone, so large ones would make every restore long. */
const STATE_CONFIG = { 'cleanup.policy': 'compact', 'segment.bytes': '67108864' };
const STREAM_CONFIG = { 'cleanup.policy': 'delete' };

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

async function partitionCounts(admin: Admin, names: readonly string[]): Promise<Map<string, number>> {
  const existing = (await admin.listTopics()).filter((name) => names.includes(name));
  const { topics } =
    existing.length > 0 ? await admin.fetchTopicMetadata({ topics: existing }) : { topics: [] };
  return new Map(topics.map(({ name, partitions }) => [name, partitions.length]));
}

function commonCount(counts: ReadonlyMap<string, number>): number | undefined {
  if (new Set(counts.values()).size <= 1) return [...counts.values()].at(0);
  const listed = [...counts].map(([name, count]) => `${name} has ${count}`).join(', ');
  throw new InputError(`the topics must all have the same number of partitions, but ${listed}`);
}

async function checkCleanupPolicies(
  admin: Admin,
  names: readonly string[],
  stateTopic: string,
): Promise<void> {
  const { resources } = await admin.describeConfigs({
    includeSynonyms: false,
    resources: names.map((name) => ({
      type: kafkajs.ConfigResourceTypes.TOPIC,
      name,
      configNames: ['cleanup.policy'],
    })),
  });
  for (const { resourceName, configEntries } of resources) {
    const policy = configEntries[0].configValue;
    const found = `the topic ${resourceName} has cleanup.policy=${policy}`;
    if (resourceName === stateTopic && policy !== 'compact') {
      throw new InputError(`${found}, so retention would delete state: set it to compact`);
    }
    if (resourceName !== stateTopic && policy.includes('compact')) {
      throw new InputError(`${found}, so all but each symbol's last message would be lost: set it to delete`);
    }
  }
}

async function prepare(
  admin: Admin,
  settings: Settings,
  needed: readonly string[],
  log: Log,
): Promise<number> {
  const all = [settings.inputTopic, settings.eventsTopic, settings.rejectedTopic, settings.stateTopic];
  let counts = await partitionCounts(admin, all);
  const numPartitions = commonCount(counts) ?? settings.partitions;
  const replicationFactor = Math.min(
    settings.replicationFactor,
    (await admin.describeCluster()).brokers.length,
  );

  // One by one and the input first, so that two processes starting together settle on one count.
  for (const topic of needed.filter((name) => !counts.has(name))) {
    const config = topic === settings.stateTopic ? STATE_CONFIG : STREAM_CONFIG;
    const configEntries = Object.entries(config).map(([name, value]) => ({ name, value }));
    const wanted = {
      topic,
      numPartitions: counts.get(needed[0]) ?? numPartitions,
      replicationFactor,
      configEntries,
    };
    // kafkajs's own wait gives up while a KRaft broker still calls the topic unknown.
    if (await admin.createTopics({ topics: [wanted], waitForLeaders: false })) {
      log.info(`created the topic ${topic} with ${wanted.numPartitions} partitions`);
    }
    for (let poll = 0; !(counts = await partitionCounts(admin, all)).has(topic); poll++) {
      if (poll === CREATION_POLLS)
        throw new FatalError(`the topic ${topic} was created but has not appeared`);
      await sleep(CREATION_POLL_MS);
    }
  }
  await checkCleanupPolicies(admin, needed, settings.stateTopic);
  return commonCount(counts) ?? numPartitions;
}

/** Creates those of the topics that are missing, checks the rest, and returns their number of partitions. */
export async function prepareTopics(
  kafka: Kafka,
  settings: Settings,
  needed: readonly string[],
  log: Log,
): Promise<number> {
  try {
    return await withAdmin(kafka, (admin) => prepare(admin, settings, needed, log));
  } catch (error) {
    if (error instanceof InputError || error instanceof FatalError) throw error;
    throwIfDenied(error);
    const reasons = (error as { errors?: unknown[] }).errors?.map(messageOf) ?? [messageOf(error)];
    throw new FatalError(
      `cannot set up the topics on Kafka at ${settings.brokers.join(',')}: ${reasons.join('; ')}`,
    );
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
