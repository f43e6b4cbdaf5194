// Reading numbers, times and symbols where they lie in JSON's bytes. Each gives NaN or undefined if it is unsure.
import { isSymbol } from './fields.js';
import { DAY_MS, HOUR_MS, parseDay } from './time.js';

const ZERO = 0x30;
const DOT = 0x2e;
const MINUS = 0x2d;
const COLON = 0x3a;
const CAPITAL_T = 0x54;
const CAPITAL_Z = 0x5a;
/** Up to here a decimal's digits, and the power of ten, are exact, so that their quotient is correctly rounded. */
const MOST_DIGITS = 15;
const POWERS_OF_TEN = Float64Array.from({ length: MOST_DIGITS + 1 }, (_, power) => Number(`1e${power}`));
const MOST_KNOWN_SYMBOLS = 200_000;

/** Where the last number or time that was read ended. */
export const reached = { end: 0 };
/** By a hash of their text. One string for each symbol spares every later look-up the hashing. */
const knownSymbols = new Map<number, string>();
const lastDate = { digits: -1, dayMs: NaN };

/** Without sign or exponent. */
export function decimalAt(bytes: Buffer, from: number, to: number): number {
  let digits = 0;
  let dotAt = -1;
  let at = from;
  for (; at < to; at++) {
    const digit = bytes[at] - ZERO;
    if (digit >= 0 && digit <= 9) digits = 10 * digits + digit;
    else if (digit === DOT - ZERO && dotAt < 0) dotAt = at;
    else break;
  }
  reached.end = at;
  if (at === from || at - from > MOST_DIGITS || dotAt === from || dotAt === at - 1) return NaN;
  return dotAt < 0 ? digits : digits / POWERS_OF_TEN[at - dotAt - 1];
}

/** -1 if they are not. */
function twoDigitsAt(bytes: Buffer, at: number): number {
  const tens = bytes[at] - ZERO;
  const ones = bytes[at + 1] - ZERO;
  return tens >= 0 && tens <= 9 && ones >= 0 && ones <= 9 ? 10 * tens + ones : -1;
}

/** Of `YYYY-MM-DDTHH:MM:SS[.f]Z`. */
export function utcTimeAt(bytes: Buffer, at: number, to: number): number {
  if (at + 20 > to) return NaN;
  const isPunctuated =
    bytes[at + 4] === MINUS &&
    bytes[at + 7] === MINUS &&
    bytes[at + 10] === CAPITAL_T &&
    bytes[at + 13] === COLON &&
    bytes[at + 16] === COLON;
  const century = twoDigitsAt(bytes, at);
  const year = twoDigitsAt(bytes, at + 2);
  const month = twoDigitsAt(bytes, at + 5);
  const date = twoDigitsAt(bytes, at + 8);
  const hour = twoDigitsAt(bytes, at + 11);
  const minute = twoDigitsAt(bytes, at + 14);
  if (!isPunctuated || (century | year | month | date | hour | minute | twoDigitsAt(bytes, at + 17)) < 0)
    return NaN;
  const second = decimalAt(bytes, at + 17, to);
  const isWhole = reached.end === at + 19;
  if (!((isWhole || bytes[at + 19] === DOT) && hour < 24 && minute < 60 && second < 59.9999)) return NaN;
  if (bytes[reached.end++] !== CAPITAL_Z) return NaN;
  const digits = ((century * 100 + year) * 100 + month) * 100 + date;
  if (digits !== lastDate.digits) {
    lastDate.digits = digits;
    lastDate.dayMs = (parseDay(bytes.toString('latin1', at, at + 10)) ?? NaN) * DAY_MS;
  }
  return lastDate.dayMs + hour * HOUR_MS + minute * 60_000 + second * 1000;
}

/** Of ASCII. */
export function symbolIn(bytes: Buffer, from: number, to: number): string | undefined {
  let hash = 0;
  for (let at = from; at < to; at++) hash = (Math.imul(hash, 131) + bytes[at]) & 0x3fffffff;
  const known = knownSymbols.get(hash);
  if (known?.length === to - from) {
    let at = from;
    while (at < to && bytes[at] === known.charCodeAt(at - from)) at++;
    if (at === to) return known;
  }
  const symbol = bytes.toString('latin1', from, to);
  if (!isSymbol(symbol)) return undefined;
  if (knownSymbols.size >= MOST_KNOWN_SYMBOLS) knownSymbols.clear();
  knownSymbols.set(hash, symbol);
  return symbol;
}
