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
import { rulesFrom } from '../src/settings/rules.js';
import { readDailyFile } from './daily.js';
import { historyTexts } from './history.js';
import { pull } from './pull.js';
import { awaiting } from './stages.js';

export interface FeedTotals {
  messages: number;
  symbols: number;
}

export interface FeedOptions extends ReadOptions {
  readonly keepOpen: boolean;
  /** Set for history that is sent at every start, whose bad rows would be rejected again each time. */
  readonly isRepeated?: boolean;
}

/** Just under what a broker takes by default. */
const MOST_RECORD_BYTES = 1_040_000;

/** JSON goes as it was written, unless its times needed a zone that the engine may not have been given. */
function outgoing({ message, fields, text }: FileEnvelope, timeZone: string): Outgoing {
  const key = message.symbol ?? null;
  if (message.type !== 'tick') {
    return {
      key,
      value: fields ? JSON.stringify(fields.date === undefined ? fields : { type: 'bar', ...fields }) : text,
    };
  }
  const { symbol, timeMs, price } = message;
  // An ISO time would drop the part of a millisecond that decides which tick came first.
  const time = Number.isInteger(timeMs) ? formatTime(timeMs) : timeMs;
  if (fields === undefined)
    return { key, value: timeZone ? JSON.stringify({ ...(JSON.parse(text) as object), time }) : text };
  const size = toNumber(fields.size);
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
  options: FeedOptions,
  lastTicksMs: Map<string, number>,
): AsyncGenerator<Outgoing[]> {
  const unread = readEnvelopes(path, options);
  const first = await unread.next();
  if (first.done) throw new InputError(`${displayName(path)}: it holds no prices`);
  const batches: AsyncIterable<FileBatch> = prepend(first.value, unread);

  if (first.value.kind === 'bars' || first.value.kind === 'returns') {
    const { series, refused } = await readDailyFile(path, settings, options, batches);
    if (!options.isRepeated) yield refused.map((envelope) => outgoing(envelope, ''));
    for (const each of series)
      yield historyTexts(each, settings.maxMessageBytes).map((value) => ({ key: each.symbol, value }));
    return;
  }

  const warnings = new Warnings(options.log);
  for await (const { envelopes } of batches) {
    yield envelopes.map((envelope) => {
      const { message, position, text } = envelope;
      const place = `${displayName(path)}:${position}`;
      // A tick from the future will be rejected, and must not close a day that is live.
      if (
        message.type === 'tick' &&
        message.timeMs <= envelope.receivedAtMs + 1000 * settings.futureSeconds
      ) {
        lastTicksMs.set(message.symbol, Math.max(message.timeMs, lastTicksMs.get(message.symbol) ?? 0));
      }
      if (message.type === 'refusal')
        warnings.add({ kind: message.reason, text: `${place}: ${message.detail}` });
      if (3 * text.length > MOST_RECORD_BYTES && Buffer.byteLength(text) > MOST_RECORD_BYTES) {
        throw new InputError(`${place}: the line is too long for Kafka`);
      }
      return outgoing(envelope, options.timeZone);
    });
  }
  warnings.flush();
}

/** Publishes the files in turn, and then a `close` for each symbol that had ticks. */
export async function feed(
  paths: readonly string[],
  settings: Settings,
  options: FeedOptions,
): Promise<FeedTotals> {
  const kafka = createKafka(settings, options.log);
  const homeOf = homePartitioner(await prepareTopics(kafka, settings, [settings.inputTopic], options.log));
  const producer = createProducer(kafka);
  const partitions = new Map<string, number>();
  const lastTicksMs = new Map<string, number>();
  let messages = 0;

  async function* allRecords(): AsyncGenerator<Outgoing[]> {
    for (const path of paths) yield* recordsOf(path, settings, options, lastTicksMs);
    if (options.keepOpen) return;
    const rules = rulesFrom(settings);
    yield [...lastTicksMs].map(([symbol, timeMs]) => ({
      key: symbol,
      value: closeText(symbol, rules.marketOf(symbol).dayOpenedBy(timeMs), timeMs),
    }));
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
