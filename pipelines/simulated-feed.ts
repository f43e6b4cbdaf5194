// The simulated market to the input topic, for an engine in another process.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Kafka } from 'kafkajs';
import { createKafka } from '../src/kafka/client/connection.js';
import { PartitionReader } from '../src/kafka/client/partition-reader.js';
import { createProducer, sendToPartition } from '../src/kafka/client/send.js';
import { homePartitioner, prepareTopics, withAdmin } from '../src/kafka/topics.js';
import type { Log } from '../src/runtime/log.js';
import type { Envelope } from '../src/market/messages.js';
import { parseMessage } from '../src/market/parse-message.js';
import { parseDay } from '../src/market/time.js';
import type { Settings } from '../src/settings/definitions.js';
import { simulatedBatches } from './simulation.js';

/** A day takes a minute, so that Prometheus sees its course. At that pace the present is over a week away. */
const FIRST_LIVE_DAY = Number(parseDay('1990-01-01'));
const BATCH_PAUSE_MS = 5000;
const RECORDS_SEARCHED = 200;

/** The time of each symbol's last tick on the topic. */
async function publishedUpTo(kafka: Kafka, settings: Settings): Promise<Map<string, number>> {
  const lastTicksMs = new Map<string, number>();
  const extents = await withAdmin(kafka, (admin) => admin.fetchTopicOffsets(settings.inputTopic));
  for (const { partition, low, high } of extents) {
    const reader = new PartitionReader(kafka, partition);
    try {
      for (let offset = Math.max(Number(low), Number(high) - RECORDS_SEARCHED); offset < Number(high);) {
        const { records, nextOffset } = await reader.fetch(settings.inputTopic, offset, 100);
        for (const { value } of records) {
          const message = parseMessage(String(value), settings);
          if (message.type === 'tick') lastTicksMs.set(message.symbol, message.timeMs);
        }
        offset = nextOffset;
      }
    } finally {
      await reader.close();
    }
  }
  return lastTicksMs;
}

/** Goes on where an earlier run stopped. Once it has reached the present, it keeps to the clock. */
export async function publishSimulation(
  settings: Settings,
  log: Log,
  stop: AbortSignal,
  onPublished: () => void,
): Promise<void> {
  const kafka = createKafka(settings, log);
  const homeOf = homePartitioner(await prepareTopics(kafka, settings, [settings.inputTopic], log));
  const lastTicksMs = await publishedUpTo(kafka, settings);
  const timeOf = ({ message }: Envelope): number => (message.type === 'tick' ? message.timeMs : 0);
  const producer = createProducer(kafka);
  await producer.connect();
  try {
    for (const batch of simulatedBatches(settings.seed, FIRST_LIVE_DAY)) {
      const unsent = batch.filter(
        (each) => timeOf(each) > (lastTicksMs.get(each.message.symbol ?? '') ?? -1),
      );
      if (unsent.length === 0) continue;
      const dueMs = Math.max(...unsent.map(timeOf));
      const pauseMs = dueMs === 0 ? 0 : Math.max(BATCH_PAUSE_MS, dueMs - Date.now());
      await sleep(pauseMs, undefined, { signal: stop }).catch(() => undefined);
      if (stop.aborted) return;
      for (const { message, text } of unsent) {
        const key = message.symbol ?? '';
        await sendToPartition(producer, settings.inputTopic, homeOf(key), [{ key, value: text }]);
      }
      onPublished();
    }
  } finally {
    await producer.disconnect();
  }
}
