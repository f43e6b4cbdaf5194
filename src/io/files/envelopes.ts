import { basename } from 'node:path';
import { shown, toNumber, type Fields } from '../../market/fields.js';
import type { Envelope, Message, Refusal } from '../../market/messages.js';
import { parseMessage, readMessage, type ParseRules } from '../../market/parse-message.js';
import { DAY_MS, END_OF_TIME_MS, formatDay, type Day } from '../../market/time.js';
import type { Log } from '../log.js';
import { displayName } from './lines.js';
import { readRows, type Row, type RowBatch, type RowOptions } from './rows.js';

export interface FileEnvelope extends Envelope {
  /** A CSV row's cells by name. */
  readonly fields?: Fields;
}

export interface FileBatch {
  readonly kind: RowBatch['kind'];
  readonly envelopes: readonly FileEnvelope[];
}

export interface ReadOptions extends ParseRules, RowOptions {
  readonly log: Log;
  /** Passes daily rows on as they arrive, where otherwise all are read first and put in date order. */
  readonly streaming?: boolean;
}

/** Few enough that events flow, and a stop is prompt, although every bar may wait for a fit. */
const DAYS_PER_BATCH = 200;
const INDEX_START = 100;
/** Fewer days in the future than this are mistakes, for the engine to reject. */
const SIMULATED_FUTURE_DAYS = 5;

function isDaily(kind: RowBatch['kind']): boolean {
  return kind === 'bars' || kind === 'returns';
}

/** A return as a bar at a placeholder price. Without dates, the rows count as days from 1970-01-02. */
function readReturn(fields: Fields, rowNumber: number): Message | Refusal {
  if (!Number.isFinite(toNumber(fields.log_return))) {
    return {
      type: 'refusal',
      reason: 'invalid-field',
      detail: `log_return ${shown(fields.log_return)} is not a number`,
    };
  }
  return readMessage(
    { date: formatDay(rowNumber), ...fields, type: 'bar', close: 1, logReturn: fields.log_return },
    '',
  );
}

/** Gives bars that are only returns the prices of an index. */
function indexPricer(): (envelope: FileEnvelope) => FileEnvelope {
  const latest = new Map<string, { day: Day; before: number; price: number }>();
  return (envelope) => {
    const { message } = envelope;
    if (message.type !== 'bar') return envelope;
    const { day, logReturn = 0 } = message.bar;
    const last = latest.get(message.symbol);
    const before = last === undefined ? INDEX_START : last.day === day ? last.before : last.price;
    const price = Math.min(1e30, Math.max(1e-30, before * Math.exp(logReturn)));
    latest.set(message.symbol, { day, before, price });
    const bar = { day, open: price, high: price, low: price, close: price, logReturn };
    return { ...envelope, message: { ...message, bar } };
  };
}

/** The rows in date order, if any symbol's are not. A row that was refused stays behind its neighbour. */
function inDateOrder(envelopes: FileEnvelope[]): FileEnvelope[] | undefined {
  const latest = new Map<string, Day>();
  let isOrdered = true;
  let day = -1e9;
  const dated = envelopes.map((envelope) => {
    const { message } = envelope;
    if (message.type === 'bar') {
      day = message.bar.day;
      isOrdered &&= day >= (latest.get(message.symbol) ?? day);
      latest.set(message.symbol, day);
    }
    return { envelope, day };
  });
  return isOrdered ? undefined : dated.sort((a, b) => a.day - b.day).map(({ envelope }) => envelope);
}

/** Any file that a command takes, as the engine's input. */
export async function* readEnvelopes(path: string, options: ReadOptions): AsyncGenerator<FileBatch> {
  const source = basename(displayName(path));
  const priced = indexPricer();
  const days: FileEnvelope[] = [];
  let kind: RowBatch['kind'] = 'json';
  let rowNumber = 0;

  function messageIn({ text, fields, refusal }: Row): Message | Refusal {
    if (refusal !== undefined) return refusal;
    if (fields === undefined) return parseMessage(text, options);
    if (kind === 'returns') return readReturn(fields, ++rowNumber);
    return readMessage(kind === 'bars' ? { ...fields, type: 'bar' } : fields, options.timeZone);
  }

  function* dailyBatches(envelopes: FileEnvelope[]): Generator<FileBatch> {
    for (let from = 0; from < envelopes.length; from += DAYS_PER_BATCH) {
      const batch = envelopes.slice(from, from + DAYS_PER_BATCH);
      yield { kind, envelopes: kind === 'returns' ? batch.map(priced) : batch };
    }
  }

  for await (const batch of readRows(path, options)) {
    kind = batch.kind;
    const receivedAtMs = Date.now();
    const envelopes = batch.rows.map((row) => {
      const { line: position, text, fields } = row;
      return { source, position, text, receivedAtMs, message: messageIn(row), fields };
    });
    if (!isDaily(kind)) yield { kind, envelopes };
    else if (options.streaming) yield* dailyBatches(envelopes);
    else for (const envelope of envelopes) days.push(envelope);
  }

  const sorted = inDateOrder(days);
  if (sorted)
    options.log.info(`${displayName(path)}: the rows were not oldest first, and were sorted by date`);
  const futureDays = days.flatMap(({ message, receivedAtMs }) =>
    message.type === 'bar' && message.bar.day * DAY_MS > receivedAtMs ? [message.bar.day] : [],
  );
  const isSimulated = new Set(futureDays).size >= SIMULATED_FUTURE_DAYS;
  if (isSimulated)
    options.log.warn(
      `${displayName(path)}: its dates run on into the future, so it is taken for a simulation`,
    );
  yield* dailyBatches(
    (sorted ?? days).map((envelope) =>
      isSimulated ? { ...envelope, receivedAtMs: END_OF_TIME_MS } : envelope,
    ),
  );
}
