// The simulated market to the input topic, for an engine in another process.
import { setTimeout as sleep } from 'node:timers/promises';
import { createClient, homePartitioner, type KafkaClient } from '../src/kafka/client/client.js';
import { prepareTopics } from '../src/kafka/topics.js';
import type { Envelope } from '../src/market/messages.js';
import { parseMessage } from '../src/market/parse-message.js';
import { parseDay } from '../src/market/time.js';
import type { Log } from '../src/runtime/log.js';
import type { Settings } from '../src/settings/definitions.js';
import { simulatedBatches } from './simulation.js';

/** A day takes a minute, so that Prometheus sees its course. At that pace the present is over a week away. */
const FIRST_LIVE_DAY = Number(parseDay('1990-01-01'));
const BATCH_PAUSE_MS = 5000;
const RECORDS_SEARCHED = 200;

/** The time of each symbol's last tick on the topic. */
async function publishedUpTo(client: KafkaClient, settings: Settings): Promise<Map<string, number>> {
  const lastTicksMs = new Map<string, number>();
  const extents = await client.withAdmin((admin) => admin.extents(settings.inputTopic));
  for (const { partition, start, end } of extents) {
    const reader = client.reader(partition);
    try {
      for (let offset = Math.max(start, end - RECORDS_SEARCHED); offset < end;) {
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
  const client = createClient(settings, log);
  const homeOf = homePartitioner(await prepareTopics(client, settings, [settings.inputTopic], log));
  const lastTicksMs = await publishedUpTo(client, settings);
  const timeOf = ({ message }: Envelope): number => (message.type === 'tick' ? message.timeMs : 0);
  const sender = client.sender();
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
        await sender.send(settings.inputTopic, homeOf(key), [{ key, value: text }]);
      }
      onPublished();
    }
  } finally {
    await sender.close();
  }
}
