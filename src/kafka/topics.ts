import { setTimeout as sleep } from 'node:timers/promises';
import kafkajs, { type Admin, type Kafka } from 'kafkajs';
import { FatalError, InputError, messageOf } from '../errors.js';
import { bookTopicsOf } from '../settings/book-rules.js';
import type { Settings } from '../settings/definitions.js';
import type { Log } from '../runtime/log.js';
import { throwIfDenied } from './client/connection.js';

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
  compacted: readonly string[],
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
    if (compacted.includes(resourceName) && policy !== 'compact') {
      throw new InputError(`${found}, so retention would delete state: set it to compact`);
    }
    if (!compacted.includes(resourceName) && policy.includes('compact')) {
      throw new InputError(`${found}, so all but each symbol's last message would be lost: set it to delete`);
    }
  }
}

interface NewTopic {
  readonly topic: string;
  readonly numPartitions: number;
  readonly isCompacted: boolean;
}

/** Returns its number of partitions, which is another process's if that came first. */
async function createTopic(
  admin: Admin,
  settings: Settings,
  { topic, numPartitions, isCompacted }: NewTopic,
  log: Log,
): Promise<number> {
  const replicationFactor = Math.min(
    settings.replicationFactor,
    (await admin.describeCluster()).brokers.length,
  );
  const configEntries = Object.entries(isCompacted ? STATE_CONFIG : STREAM_CONFIG).map(([name, value]) => ({
    name,
    value,
  }));
  // kafkajs's own wait gives up while a KRaft broker still calls the topic unknown.
  if (
    await admin.createTopics({
      topics: [{ topic, numPartitions, replicationFactor, configEntries }],
      waitForLeaders: false,
    })
  ) {
    log.info(`created the topic ${topic} with ${numPartitions} partitions`);
  }
  for (let poll = 0; poll <= CREATION_POLLS; poll++) {
    const count = (await partitionCounts(admin, [topic])).get(topic);
    if (count !== undefined) return count;
    await sleep(CREATION_POLL_MS);
  }
  throw new FatalError(`the topic ${topic} was created but has not appeared`);
}

async function settingUp<Result>(
  kafka: Kafka,
  settings: Settings,
  work: (admin: Admin) => Promise<Result>,
): Promise<Result> {
  try {
    return await withAdmin(kafka, work);
  } catch (error) {
    if (error instanceof InputError || error instanceof FatalError) throw error;
    throwIfDenied(error);
    const reasons = (error as { errors?: unknown[] }).errors?.map(messageOf) ?? [messageOf(error)];
    throw new FatalError(
      `cannot set up the topics on Kafka at ${settings.brokers.join(',')}: ${reasons.join('; ')}`,
    );
  }
}

/** Creates those of the topics that are missing, checks the rest, and returns their number of partitions. */
export function prepareTopics(
  kafka: Kafka,
  settings: Settings,
  needed: readonly string[],
  log: Log,
): Promise<number> {
  const { inputTopic, eventsTopic, rejectedTopic, stateTopic } = settings;
  return settingUp(kafka, settings, async (admin) => {
    const counts = await partitionCounts(admin, [inputTopic, eventsTopic, rejectedTopic, stateTopic]);
    const numPartitions = commonCount(counts) ?? settings.partitions;
    // One by one and the input first, so that two processes starting together settle on one count.
    for (const topic of needed.filter((name) => !counts.has(name))) {
      const wanted = {
        topic,
        numPartitions: counts.get(needed[0]) ?? numPartitions,
        isCompacted: topic === stateTopic,
      };
      counts.set(topic, await createTopic(admin, settings, wanted, log));
    }
    await checkCleanupPolicies(admin, needed, [stateTopic]);
    return commonCount(counts) ?? numPartitions;
  });
}

/** The same for the books' topics, which need one partition. Returns how many the positions have, or 0 without them. */
export function prepareBookTopics(kafka: Kafka, settings: Settings, log: Log): Promise<number> {
  const { updates, events, state } = bookTopicsOf(settings);
  const compacted = [state, settings.positionsTopic].filter((topic) => topic !== '');
  const needed = [updates, events, ...compacted];
  return settingUp(kafka, settings, async (admin) => {
    const counts = await partitionCounts(admin, needed);
    for (const topic of needed.filter((name) => !counts.has(name)))
      counts.set(
        topic,
        await createTopic(
          admin,
          settings,
          { topic, numPartitions: 1, isCompacted: compacted.includes(topic) },
          log,
        ),
      );
    await checkCleanupPolicies(admin, needed, compacted);
    return counts.get(settings.positionsTopic) ?? 0;
  });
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
