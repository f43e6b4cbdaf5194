import { setTimeout as sleep } from 'node:timers/promises';
import { FatalError, InputError, messageOf } from '../errors.js';
import type { Log } from '../runtime/log.js';
import { bookTopicsOf } from '../settings/book-rules.js';
import type { Settings } from '../settings/definitions.js';
import { throwIfDenied, type KafkaClient, type TopicAdmin } from './client/client.js';

const CREATION_POLLS = 100;
const CREATION_POLL_MS = 100;
/** The cleaner leaves the newest segment alone, so large ones would make every restore long. */
const STATE_CONFIG = { 'cleanup.policy': 'compact', 'segment.bytes': '67108864' };
const STREAM_CONFIG = { 'cleanup.policy': 'delete' };

function commonCount(counts: ReadonlyMap<string, number>): number | undefined {
  if (new Set(counts.values()).size <= 1) return [...counts.values()].at(0);
  const listed = [...counts].map(([name, count]) => `${name} has ${count}`).join(', ');
  throw new InputError(`the topics must all have the same number of partitions, but ${listed}`);
}

async function checkCleanupPolicies(
  admin: TopicAdmin,
  names: readonly string[],
  compacted: readonly string[],
): Promise<void> {
  for (const [topic, policy] of await admin.cleanupPolicies(names)) {
    const found = `the topic ${topic} has cleanup.policy=${policy}`;
    if (compacted.includes(topic) && policy !== 'compact') {
      throw new InputError(`${found}, so retention would delete state: set it to compact`);
    }
    if (!compacted.includes(topic) && policy.includes('compact')) {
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
  admin: TopicAdmin,
  settings: Settings,
  { topic, numPartitions, isCompacted }: NewTopic,
  log: Log,
): Promise<number> {
  const config = isCompacted ? STATE_CONFIG : STREAM_CONFIG;
  if (await admin.create(topic, numPartitions, settings.replicationFactor, config))
    log.info(`created the topic ${topic} with ${numPartitions} partitions`);
  for (let poll = 0; poll <= CREATION_POLLS; poll++) {
    const count = (await admin.partitionCounts([topic])).get(topic);
    if (count !== undefined) return count;
    await sleep(CREATION_POLL_MS);
  }
  throw new FatalError(`the topic ${topic} was created but has not appeared`);
}

async function settingUp<Result>(
  client: KafkaClient,
  settings: Settings,
  work: (admin: TopicAdmin) => Promise<Result>,
): Promise<Result> {
  try {
    return await client.withAdmin(work);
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
  client: KafkaClient,
  settings: Settings,
  needed: readonly string[],
  log: Log,
): Promise<number> {
  const { inputTopic, eventsTopic, rejectedTopic, stateTopic } = settings;
  return settingUp(client, settings, async (admin) => {
    const counts = await admin.partitionCounts([inputTopic, eventsTopic, rejectedTopic, stateTopic]);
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
export function prepareBookTopics(client: KafkaClient, settings: Settings, log: Log): Promise<number> {
  const { updates, events, state } = bookTopicsOf(settings);
  const compacted = [state, settings.positionsTopic].filter((topic) => topic !== '');
  const needed = [updates, events, ...compacted];
  return settingUp(client, settings, async (admin) => {
    const counts = await admin.partitionCounts(needed);
    for (const topic of needed.filter((name) => !counts.has(name))) {
      const wanted = { topic, numPartitions: 1, isCompacted: compacted.includes(topic) };
      counts.set(topic, await createTopic(admin, settings, wanted, log));
    }
    await checkCleanupPolicies(admin, needed, compacted);
    return counts.get(settings.positionsTopic) ?? 0;
  });
}
