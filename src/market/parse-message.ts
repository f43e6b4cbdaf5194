import { messageOf } from '../errors.js';
import {
  FieldError,
  isFields,
  isGiven,
  isSymbol,
  nonPositive,
  readDay,
  readNumber,
  readPrice,
  readSymbol,
  readTimeMs,
  shown,
  sizeIn,
  toNumber,
  type Fields,
} from './fields.js';
import {
  ELIGIBILITIES,
  type Bar,
  type Eligibility,
  type History,
  type Message,
  type Refusal,
  type Rename,
  type Tick,
} from './messages.js';
import { readQuote } from './quotes.js';

export interface ParseRules {
  /** Of times without an offset. Empty to refuse them. */
  readonly timeZone: string;
  readonly maxMessageBytes: number;
}

/** How far outside high-low, as a ratio, a price may lie and still be believed. A stale open misses a whole gap. */
const MOST_MENDED_RATIO = { open: 2.5, close: 1.1 };
const MOST_LOG_RETURN = 150;

function readCorrection({ correction }: Fields): { isCorrection: true } | undefined {
  if (!isGiven(correction) || correction === false) return undefined;
  if (correction === true) return { isCorrection: true };
  throw new FieldError('invalid-field', `correction must be true or false, not ${shown(correction)}`);
}

function readBar(fields: unknown): Bar {
  if (!isFields(fields)) throw new FieldError('malformed', `a bar must be an object, not ${shown(fields)}`);
  const day = readDay(fields);
  const close = isQuote(fields, 'close') ? readQuote(fields).price : readPrice(fields, 'close');
  const given = isGiven(fields.logReturn) && {
    logReturn: readNumber(fields, 'logReturn', -MOST_LOG_RETURN, MOST_LOG_RETURN),
  };
  const closeOnly = { day, open: close, high: close, low: close, close, ...given };
  if (![fields.open, fields.high, fields.low].some(isGiven)) return closeOnly;
  // Dropping a sound close along with the range would hide that day's loss.
  const unusable = ['open', 'high', 'low'].find((name) => toNumber(fields[name]) <= 0);
  if (unusable) {
    const detail = nonPositive(unusable, toNumber(fields[unusable]));
    return { ...closeOnly, rangeProblem: { reason: 'non-positive-price', detail } };
  }
  const [open, statedHigh, statedLow] = ['open', 'high', 'low'].map((name) => readPrice(fields, name));
  function withInvalidRange(detail: string): Bar {
    const isCloseBetween = (close - statedHigh) * (close - statedLow) <= 0;
    if (!isCloseBetween) throw new FieldError('invalid-bar', detail);
    return { ...closeOnly, rangeProblem: { reason: 'invalid-bar', detail } };
  }
  if (statedHigh < statedLow) return withInvalidRange(`high ${statedHigh} is below low ${statedLow}`);
  const high = Math.max(statedHigh, open, close);
  const low = Math.min(statedLow, open, close);
  const outside = (price: number): number => Math.max(price / statedHigh, statedLow / price);
  if (outside(open) > MOST_MENDED_RATIO.open || outside(close) > MOST_MENDED_RATIO.close)
    return withInvalidRange(`open ${open} or close ${close} lies far outside ${statedLow} to ${statedHigh}`);
  return {
    day,
    open,
    high,
    low,
    close,
    ...given,
    ...((high !== statedHigh || low !== statedLow) && { mended: true }),
  };
}

function refusalFor(error: unknown, symbol: unknown): Refusal {
  if (!(error instanceof FieldError)) throw error;
  return {
    type: 'refusal',
    reason: error.reason,
    detail: error.message,
    ...(isSymbol(symbol) && { symbol }),
  };
}

/** JSON for a value from outside, which may be circular or nested too deeply to write. */
export function textOf(value: unknown): string {
  try {
    return JSON.stringify(value) ?? String(value);
  } catch {
    return shown(value);
  }
}

function readHistory(fields: Fields, symbol: string): History {
  if (!Array.isArray(fields.bars)) throw new FieldError('missing-field', 'bars is missing, or is not a list');
  const following = isGiven(fields.following) ? readNumber(fields, 'following', 0, 1e9) : 0;
  const correction = readCorrection(fields);
  const bars: Bar[] = [];
  const refusedBars: History['refusedBars'][number][] = [];
  for (const bar of fields.bars as unknown[]) {
    try {
      bars.push(Object.assign(readBar(bar), correction ?? readCorrection(bar as Fields)));
    } catch (error) {
      refusedBars.push({ refusal: refusalFor(error, symbol), text: textOf(bar) });
    }
  }
  return { type: 'history', symbol, bars: bars.sort((a, b) => a.day - b.day), refusedBars, following };
}

function isQuote(fields: Fields, priceName: string): boolean {
  return !isGiven(fields[priceName]) && (isGiven(fields.bid) || isGiven(fields.ask));
}

function readEligibility({ sets }: Fields): Eligibility {
  const known = ELIGIBILITIES.find((each) => each === sets);
  if (known) return known;
  throw new FieldError('invalid-field', `sets ${shown(sets)} is not one of ${ELIGIBILITIES.join(', ')}`);
}

function readTick(fields: Fields, symbol: string, timeZone: string): Tick {
  const timeMs = readTimeMs(fields, timeZone);
  const sets = isGiven(fields.sets) ? readEligibility(fields) : undefined;
  // A mid is no trade, so it cannot be an auction's print.
  if (isQuote(fields, 'price'))
    return { type: 'tick', symbol, timeMs, ...readQuote(fields), sets: sets ?? 'last' };
  const price = readPrice(fields, 'price');
  const size = sizeIn(fields.size);
  const tick: Tick =
    size > 0 ? { type: 'tick', symbol, timeMs, price, size } : { type: 'tick', symbol, timeMs, price };
  if (sets === undefined) return tick;
  // Without `sets`, a field of this name may be a vendor's own, in any unit.
  const quoted = isGiven(fields.spread) && { spread: readNumber(fields, 'spread', 0, 2 * price) };
  return Object.assign(tick, { sets }, quoted);
}

function readRename(fields: Fields, symbol: string): Rename {
  const to = readSymbol(fields, 'to');
  if (to === symbol) throw new FieldError('invalid-field', `to ${shown(to)} is the name that it already has`);
  if (!isGiven(fields.partition)) return { type: 'rename', symbol, to };
  const partition = readNumber(fields, 'partition', 0, 1e9);
  if (Number.isInteger(partition)) return { type: 'rename', symbol, to, partition };
  throw new FieldError('invalid-field', `partition ${partition} is not a whole number`);
}

function read(fields: Fields, timeZone: string): Message {
  const symbol = readSymbol(fields);
  const type: unknown = isGiven(fields.type) ? fields.type : 'tick';
  switch (type) {
    case 'tick':
      return readTick(fields, symbol, timeZone);
    case 'bar':
      return { type, symbol, bar: { ...readBar(fields), ...readCorrection(fields) } };
    case 'history':
      return readHistory(fields, symbol);
    case 'split':
      return {
        type: 'action',
        symbol,
        action: { type, day: readDay(fields), value: readNumber(fields, 'ratio', 1e-6, 1e6) },
        ...readCorrection(fields),
      };
    case 'dividend':
      return {
        type: 'action',
        symbol,
        action: { type, day: readDay(fields), value: readNumber(fields, 'amount', 0, 1e30) },
        ...readCorrection(fields),
      };
    case 'close':
      return {
        type,
        symbol,
        day: readDay(fields),
        ...(isGiven(fields.lastTickTime) && { lastTickMs: readTimeMs(fields, timeZone, 'lastTickTime') }),
      };
    case 'rename':
      return readRename(fields, symbol);
    case 'remove':
      return { type, symbol };
    default:
      throw new FieldError(
        'invalid-field',
        `type ${shown(type)} is not tick, bar, history, split, dividend, close, rename or remove`,
      );
  }
}

/** Never throws: whatever is wrong with the value comes back as a refusal. */
export function readMessage(value: unknown, timeZone: string): Message | Refusal {
  if (!isFields(value)) {
    return {
      type: 'refusal',
      reason: 'malformed',
      detail: `a message must be a JSON object, not ${shown(value)}`,
    };
  }
  try {
    return read(value, timeZone);
  } catch (error) {
    return refusalFor(error, value.symbol);
  }
}

export function oversized(maxMessageBytes: number): Refusal {
  return {
    type: 'refusal',
    reason: 'oversized',
    detail: `the message is over maxMessageBytes (${maxMessageBytes})`,
  };
}

export function parseJson<Result>(
  json: string,
  maxMessageBytes: number,
  read: (value: unknown) => Result,
): Result | Refusal {
  // A UTF-16 unit takes at most three bytes, so short texts need no count.
  if (3 * json.length > maxMessageBytes && Buffer.byteLength(json) > maxMessageBytes)
    return oversized(maxMessageBytes);
  let value: unknown;
  try {
    value = JSON.parse(json);
  } catch (error) {
    return { type: 'refusal', reason: 'malformed', detail: `broken JSON: ${messageOf(error)}` };
  }
  return read(value);
}

export function parseMessage(json: string, { timeZone, maxMessageBytes }: ParseRules): Message | Refusal {
  return parseJson(json, maxMessageBytes, (value) => readMessage(value, timeZone));
}
