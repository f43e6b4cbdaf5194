// Readers of a message's fields. Each returns a sound value or throws the reason why there is none.
import type { RejectionReason } from './messages.js';
import { epochToMs, parseDay, parseIsoTime, type Day } from './time.js';

export type Fields = Readonly<Record<string, unknown>>;

export class FieldError extends Error {
  constructor(
    readonly reason: RejectionReason,
    detail: string,
  ) {
    super(detail);
  }
}

const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
/** A comma would let prom-client merge two symbols' series. U+FFFD is what broken UTF-8 turns into. */
const SYMBOL = /^(?!\s)[^\p{C},\uFFFD]{1,64}(?<!\s)$/u;
/** Ratios of prices in this range neither overflow nor vanish. */
const PRICE_RANGE = [1e-30, 1e30];
/** A day's sum of sizes must stay finite, to be stored. */
const MOST_SIZE = 1e30;

export function shown(value: unknown): string {
  if (typeof value === 'object' && value !== null) return Array.isArray(value) ? 'a list' : 'an object';
  const text = typeof value === 'string' ? JSON.stringify(value) : String(value);
  return text.length > 60 ? `${text.slice(0, 57)}...` : text;
}

export function isFields(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function isGiven(value: unknown): boolean {
  return value !== undefined && value !== null && value !== '';
}

/** A number, or decimal text. NaN for anything else: `Number` alone would take '', '0x10' and true. */
export function toNumber(value: unknown): number {
  return typeof value === 'number'
    ? value
    : typeof value === 'string' && DECIMAL.test(value)
      ? Number(value)
      : NaN;
}

/** 0 for anything that is no size, as a tick counts without one. */
export function sizeIn(value: unknown): number {
  const size = toNumber(value);
  return size > 0 && size <= MOST_SIZE ? size : 0;
}

export function isSymbol(value: unknown): value is string {
  return typeof value === 'string' && SYMBOL.test(value);
}

function required(fields: Fields, name: string): unknown {
  if (!isGiven(fields[name])) throw new FieldError('missing-field', `${name} is missing`);
  return fields[name];
}

export function readSymbol(fields: Fields, name = 'symbol'): string {
  const symbol = required(fields, name);
  if (isSymbol(symbol)) return symbol;
  const rule = 'text of up to 64 characters, with no comma, control character or outer space';
  throw new FieldError('invalid-field', `${name} ${shown(symbol)} is not ${rule}`);
}

export function nonPositive(name: string, price: number): string {
  return `${name} ${price} is ${price === 0 ? 'zero' : 'negative'}, and a log return needs positive prices`;
}

export function readPrice(fields: Fields, name: string): number {
  const price = toNumber(required(fields, name));
  if (price >= PRICE_RANGE[0] && price <= PRICE_RANGE[1]) return price;
  if (price <= 0) throw new FieldError('non-positive-price', nonPositive(name, price));
  const problem = Number.isNaN(price) ? 'is not a number' : 'is out of range';
  throw new FieldError('invalid-price', `${name} ${shown(fields[name])} ${problem}`);
}

export function readNumber(fields: Fields, name: string, least: number, most: number): number {
  const value = toNumber(required(fields, name));
  if (value >= least && value <= most) return value;
  throw new FieldError(
    'invalid-field',
    `${name} ${shown(fields[name])} is not a number from ${least} to ${most}`,
  );
}

export function readDay(fields: Fields): Day {
  const date = required(fields, 'date');
  const day = typeof date === 'string' ? parseDay(date) : undefined;
  if (day !== undefined) return day;
  throw new FieldError('invalid-field', `date ${shown(date)} is not a date written YYYY-MM-DD`);
}

export function readTimeMs(fields: Fields, zone: string, name = 'time'): number {
  const time = required(fields, name);
  const timeMs =
    (typeof time === 'string' ? parseIsoTime(time, zone) : undefined) ?? epochToMs(toNumber(time));
  if (typeof timeMs === 'number') return timeMs;
  const problem =
    timeMs === 'zoneless'
      ? 'has no Z or offset; name its zone with --time-zone, such as UTC'
      : 'is neither an ISO 8601 time nor an epoch number';
  throw new FieldError('invalid-field', `${name} ${shown(time)} ${problem}`);
}
