// Files to the input topic.
import { lastValueFrom } from 'rxjs';
import { FatalError, InputError, messageOf } from '../src/errors.js';
import { closeText } from '../src/io/close-messages.js';
import {
  readEnvelopes,
  type FileBatch,
  type FileEnvelope,
  type ReadOptions,
} from '../src/io/files/envelopes.js';
import { displayName } from '../src/io/files/lines.js';
import { createKafka, throwIfDenied } from '../src/io/kafka/client.js';
import { createProducer, sendToPartition, type Outgoing } from '../src/io/kafka/send.js';
import { homePartitioner, prepareTopics } from '../src/io/kafka/topics.js';
import { Warnings } from '../src/io/warnings.js';
import { toNumber } from '../src/market/fields.js';
import { formatTime } from '../src/market/time.js';
import type { Settings } from '../src/settings/definitions.js';
import { readDailyFile } from './daily.js';
import { historyTexts } from './history.js';
import { pull } from './pull.js';
import { awaiting } from './stages.js';

export interface FeedTotals {
  messages: number;
  symbols: number;
}

/** Just under what a broker takes by default. */
const MOST_RECORD_BYTES = 1_040_000;

function outgoing({ message, fields, text }: FileEnvelope): Outgoing {
  const key = message.symbol ?? null;
  if (fields === undefined) return { key, value: text };
  if (message.type !== 'tick')
    return { key, value: JSON.stringify(fields.date === undefined ? fields : { type: 'bar', ...fields }) };
  const { symbol, timeMs, price } = message;
  const size = toNumber(fields.size);
  // An ISO time would drop the part of a millisecond that decides which tick came first.
  const time = Number.isInteger(timeMs) ? formatTime(timeMs) : timeMs;
  return { key, value: JSON.stringify({ symbol, time, price, ...(Number.isFinite(size) && { size }) }) };
}

async function* prepend<Item>(first: Item, rest: AsyncIterable<Item>): AsyncGenerator<Item> {
  yield first;
  yield* rest;
}

/** Rows that the engine will reject are sent too, so that they are kept with the rest of what it has rejected. */
async function* recordsOf(
  path: string,
  settings: Settings,
  options: ReadOptions,
  ticking: Set<string>,
): AsyncGenerator<Outgoing[]> {
  const unread = readEnvelopes(path, options);
  const first = await unread.next();
  if (first.done) throw new InputError(`${displayName(path)}: it holds no prices`);
  const batches: AsyncIterable<FileBatch> = prepend(first.value, unread);

  if (first.value.kind === 'bars' || first.value.kind === 'returns') {
    const { series, refused } = await readDailyFile(path, settings, options, batches);
    yield refused.map(outgoing);
    for (const each of series)
      yield historyTexts(each, settings.maxMessageBytes).map((value) => ({ key: each.symbol, value }));
    return;
  }

  const warnings = new Warnings(options.log);
  for await (const { envelopes } of batches) {
    yield envelopes.map((envelope) => {
      const { message, position, text } = envelope;
      const place = `${displayName(path)}:${position}`;
      if (message.type === 'tick') ticking.add(message.symbol);
      if (message.type === 'refusal')
        warnings.add({ kind: message.reason, text: `${place}: ${message.detail}` });
      if (3 * text.length > MOST_RECORD_BYTES && Buffer.byteLength(text) > MOST_RECORD_BYTES) {
        throw new InputError(`${place}: the line is too long for Kafka`);
      }
      return outgoing(envelope);
    });
  }
  warnings.flush();
}

/** Publishes the files in turn, and then a `close` for each symbol that had ticks. */
export async function feed(
  paths: readonly string[],
  keepOpen: boolean,
  settings: Settings,
  options: ReadOptions,
): Promise<FeedTotals> {
  const kafka = createKafka(settings, options.log);
  const homeOf = homePartitioner(await prepareTopics(kafka, settings, [settings.inputTopic], options.log));
  const producer = createProducer(kafka);
  const partitions = new Map<string, number>();
  const ticking = new Set<string>();
  let messages = 0;

  async function* allRecords(): AsyncGenerator<Outgoing[]> {
    for (const path of paths) yield* recordsOf(path, settings, options, ticking);
    if (!keepOpen) yield [...ticking].map((symbol) => ({ key: symbol, value: closeText(symbol) }));
  }

  async function publish(records: readonly Outgoing[]): Promise<void> {
    const byPartition: Outgoing[][] = [];
    for (const record of records) {
      const { key } = record;
      if (key !== null && !partitions.has(key)) partitions.set(key, homeOf(key));
      (byPartition[partitions.get(key ?? '') ?? 0] ??= []).push(record);
    }
    for (const [partition, share] of byPartition.entries()) {
      await sendToPartition(producer, settings.inputTopic, partition, share ?? []);
    }
    messages += records.length;
  }

  try {
    await producer.connect();
    await lastValueFrom(pull(allRecords(), awaiting(publish)), { defaultValue: undefined });
  } catch (error) {
    throwIfDenied(error);
    if (messages > 0) options.log.warn(`at least ${messages} messages were published before the failure`);
    throw error instanceof InputError
      ? error
      : new FatalError(`cannot publish to ${settings.inputTopic}: ${messageOf(error)}`);
  } finally {
    await producer.disconnect();
  }
  return { messages, symbols: partitions.size };
}
