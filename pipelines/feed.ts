// Files, or a websocket, to the input topic.
import { setTimeout as sleep } from 'node:timers/promises';
import { lastValueFrom } from 'rxjs';
import { FatalError, InputError, messageOf } from '../src/errors.js';
import { createClient, homePartitioner, throwIfDenied, type Outgoing } from '../src/kafka/client/client.js';
import { prepareTopics } from '../src/kafka/topics.js';
import { feedFormatOf } from '../src/market/feed-presets.js';
import { toNumber } from '../src/market/fields.js';
import { textOf } from '../src/market/parse-message.js';
import { formatTime } from '../src/market/time.js';
import { Warnings } from '../src/present/warnings.js';
import type { Settings } from '../src/settings/definitions.js';
import { rulesFrom } from '../src/settings/rules.js';
import { closeText } from '../src/sources/close-messages.js';
import type { SocketOptions } from '../src/sources/feeds/socket-feed.js';
import type { FileBatch, FileEnvelope } from '../src/sources/files/file-envelope.js';
import { displayName, isSocket } from '../src/sources/files/paths.js';
import { readDailyFile } from './daily.js';
import { historyTexts } from './history.js';
import { readInput } from './input.js';
import { pull } from './stages/pull.js';
import { awaiting } from './stages/stages.js';

export interface FeedTotals {
  messages: number;
  symbols: number;
}

export interface FeedOptions extends SocketOptions {
  readonly keepOpen: boolean;
  /** Set for history that is sent at every start, whose bad rows would be rejected again each time. */
  readonly isRepeated?: boolean;
  /** Whether daily bars are to replace those that the engine has. */
  readonly isCorrection?: boolean;
}

/** Just under what a broker takes by default. */
const MOST_RECORD_BYTES = 1_040_000;
const MOST_QUOTED_CHARACTERS = 65_536;
/** Correcting an old day takes the engine some milliseconds, and ticks wait behind all that is before them in the log. */
const CORRECTIONS_AT_A_TIME = 10;
const CORRECTION_PAUSE_MS = 150;

/** JSON goes as it was written, unless its times needed a zone that the engine may not have been given. */
function outgoing({ message, fields, text }: FileEnvelope, timeZone: string): Outgoing {
  const key = message.symbol ?? null;
  if (message.type !== 'tick') {
    return {
      key,
      value: fields ? JSON.stringify(fields.date === undefined ? fields : { type: 'bar', ...fields }) : text,
    };
  }
  const { symbol, timeMs, price, sets, spread } = message;
  // An ISO time would drop the part of a millisecond that decides which tick came first.
  const time = Number.isInteger(timeMs) ? formatTime(timeMs) : timeMs;
  if (fields === undefined)
    return { key, value: timeZone ? textOf({ ...(JSON.parse(text) as object), time }) : text };
  const size = toNumber(fields.size);
  return {
    key,
    value: JSON.stringify({ symbol, time, price, ...(Number.isFinite(size) && { size }), sets, spread }),
  };
}

/** Marked as tailwatch's own, so that an engine that has a mapping too neither maps them again nor takes them for noise. */
function mappedOutgoing(envelope: FileEnvelope, timeZone: string): Outgoing {
  const { message, fields, text } = envelope;
  const { key, value } = outgoing(envelope, timeZone);
  if (message.type === 'refusal')
    return {
      key,
      value: textOf({ type: 'tick', ...fields, unmapped: text.slice(0, MOST_QUOTED_CHARACTERS) }),
    };
  return { key, value: message.type === 'tick' && fields ? `{"type":"tick",${value?.slice(1)}` : value };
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
  const unread = readInput(path, { ...options, adjusting: true });
  const first = await unread.next();
  if (first.done && isSocket(path)) return;
  if (first.done) throw new InputError(`${displayName(path)}: it holds no prices`);
  const batches: AsyncIterable<FileBatch> = prepend(first.value, unread);

  if (first.value.kind === 'bars' || first.value.kind === 'returns') {
    const { series, refused } = await readDailyFile(path, settings, options, batches);
    if (!options.isRepeated) yield refused.map((envelope) => outgoing(envelope, ''));
    for (const [i, each] of series.entries()) {
      if (options.isCorrection && i % CORRECTIONS_AT_A_TIME === 0) await sleep(CORRECTION_PAUSE_MS);
      yield historyTexts(each, settings.maxMessageBytes, options.isCorrection).map((value) => ({
        key: each.symbol,
        value,
      }));
    }
    return;
  }

  if (options.isCorrection)
    throw new InputError(
      `${displayName(path)}: --correction is for a table of daily bars; in JSON, give each bar "correction":true`,
    );
  const warnings = new Warnings(options.log);
  const isMapped = feedFormatOf(options) !== undefined;
  for await (const { envelopes } of batches) {
    // This starts each minute's count of warnings afresh.
    warnings.review([]);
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
        if (!isSocket(path)) throw new InputError(`${place}: the line is too long for Kafka`);
        warnings.add({
          kind: 'too long',
          text: `${place}: the message is too long for Kafka, so only its start is sent`,
        });
        return { key: null, value: text.slice(0, MOST_QUOTED_CHARACTERS) };
      }
      return isMapped ? mappedOutgoing(envelope, options.timeZone) : outgoing(envelope, options.timeZone);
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
  const client = createClient(settings, options.log);
  const homeOf = homePartitioner(await prepareTopics(client, settings, [settings.inputTopic], options.log));
  const sender = client.sender();
  const partitions = new Map<string, number>();
  const lastTicksMs = new Map<string, number>();
  let messages = 0;

  async function* allRecords(): AsyncGenerator<Outgoing[]> {
    for (const path of paths) yield* recordsOf(path, settings, options, lastTicksMs);
    // A websocket is stopped in the middle of its day.
    if (options.keepOpen || paths.some(isSocket)) return;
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
    for (const [partition, own] of byPartition.entries())
      await sender.send(settings.inputTopic, partition, own ?? []);
    messages += records.length;
  }

  try {
    await lastValueFrom(pull(allRecords(), awaiting(publish)), { defaultValue: undefined });
  } catch (error) {
    throwIfDenied(error);
    if (messages > 0) options.log.warn(`at least ${messages} messages were published before the failure`);
    throw error instanceof InputError
      ? error
      : new FatalError(`cannot publish to ${settings.inputTopic}: ${messageOf(error)}`);
  } finally {
    await sender.close();
  }
  return { messages, symbols: partitions.size };
}
