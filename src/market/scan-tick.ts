// A shortcut for the usual tick in JSON, several times quicker than parsing it. Whatever it is unsure of it leaves to
// the general reader, and for the rest it must give what that gives.
import { isSymbol } from './fields.js';
import type { Tick } from './messages.js';
import { DAY_MS, epochToMs, HOUR_MS, parseDay, parseIsoTime } from './time.js';

const code = (character: string): number => character.charCodeAt(0);
const [QUOTE, COMMA, COLON, SPACE, DOT, MINUS, BACKSLASH, ZERO, OPEN, CLOSE, T, Z] = [...'",: .-\\0{}TZ'].map(
  code,
);
/** Up to here a decimal's digits, and the power of ten, are exact, so that their quotient is correctly rounded. */
const MOST_DIGITS = 15;
const POWERS_OF_TEN = Array.from({ length: MOST_DIGITS + 1 }, (_, power) => Number(`1e${power}`));
const MOST_KNOWN_SYMBOLS = 200_000;

/** By a hash of their text. One string for each symbol spares every later look-up the hashing. */
const knownSymbols = new Map<number, string>();
let lastDate = { digits: -1, dayMs: NaN };
/** Where the last number that was read ended. */
let numberEnd = 0;

/** Without sign or exponent. NaN for anything else, or for too many digits. */
function decimalAt(text: string, from: number): number {
  let digits = 0;
  let dotAt = -1;
  let at = from;
  for (; ; at++) {
    const digit = text.charCodeAt(at) - ZERO;
    if (digit >= 0 && digit <= 9) digits = 10 * digits + digit;
    else if (digit === DOT - ZERO && dotAt < 0) dotAt = at;
    else break;
  }
  numberEnd = at;
  if (at === from || at - from > MOST_DIGITS || dotAt === from || dotAt === at - 1) return NaN;
  return dotAt < 0 ? digits : digits / POWERS_OF_TEN[at - dotAt - 1];
}

function twoDigitsAt(text: string, at: number): number {
  const tens = text.charCodeAt(at) - ZERO;
  const ones = text.charCodeAt(at + 1) - ZERO;
  return tens >= 0 && tens <= 9 && ones >= 0 && ones <= 9 ? 10 * tens + ones : NaN;
}

/** Of `YYYY-MM-DDTHH:MM:SS[.f]Z`, whose end it leaves in `numberEnd`. NaN for any other text. */
function utcTimeAt(text: string, at: number): number {
  const isPunctuated =
    text.charCodeAt(at + 4) === MINUS &&
    text.charCodeAt(at + 7) === MINUS &&
    text.charCodeAt(at + 10) === T &&
    text.charCodeAt(at + 13) === COLON &&
    text.charCodeAt(at + 16) === COLON;
  const digits =
    1e6 * twoDigitsAt(text, at) +
    1e4 * twoDigitsAt(text, at + 2) +
    100 * twoDigitsAt(text, at + 5) +
    twoDigitsAt(text, at + 8);
  const hour = twoDigitsAt(text, at + 11);
  const minute = twoDigitsAt(text, at + 14);
  const second = decimalAt(text, at + 17);
  const hasTwoDigits =
    twoDigitsAt(text, at + 17) >= 0 && (numberEnd === at + 19 || text.charCodeAt(at + 19) === DOT);
  if (!(isPunctuated && hasTwoDigits && digits >= 0 && hour < 24 && minute < 60 && second < 59.9999))
    return NaN;
  if (text.charCodeAt(numberEnd++) !== Z) return NaN;
  if (digits !== lastDate.digits)
    lastDate = { digits, dayMs: (parseDay(text.slice(at, at + 10)) ?? NaN) * DAY_MS };
  return lastDate.dayMs + hour * HOUR_MS + minute * 60_000 + second * 1000;
}

/** The place of the closing quote of printable ASCII without escapes, or -1. */
function plainTextEnd(text: string, from: number, to: number): number {
  for (let at = from; at < to; at++) {
    const character = text.charCodeAt(at);
    if (character === QUOTE) return at;
    if (character < SPACE || character > 126 || character === BACKSLASH) break;
  }
  return -1;
}

function symbolIn(text: string, from: number, to: number): string | undefined {
  let hash = 0;
  for (let at = from; at < to; at++) hash = (Math.imul(hash, 131) + text.charCodeAt(at)) & 0x3fffffff;
  const known = knownSymbols.get(hash);
  if (known?.length === to - from && isAt(text, from, known)) return known;
  // A copy, as a slice would keep all of the text alive.
  const symbol = [...text.slice(from, to)].join('');
  if (!isSymbol(symbol)) return undefined;
  if (knownSymbols.size >= MOST_KNOWN_SYMBOLS) knownSymbols.clear();
  knownSymbols.set(hash, symbol);
  return symbol;
}

function isAt(text: string, at: number, word: string): boolean {
  for (let i = 0; i < word.length; i++) if (text.charCodeAt(at + i) !== word.charCodeAt(i)) return false;
  return true;
}

/** Takes a flat object of plain texts and numbers, with at most a space after each colon and comma. */
export function scanTick(text: string, from: number, to: number): Tick | undefined {
  let symbol: string | undefined;
  let timeMs = NaN;
  let price = NaN;
  if (to <= from || text.charCodeAt(from) !== OPEN || text.charCodeAt(to - 1) !== CLOSE) return undefined;

  for (let at = from + 1; ;) {
    const name = at + 1;
    const nameEnd = plainTextEnd(text, name, to);
    if (text.charCodeAt(at) !== QUOTE || nameEnd < 0 || text.charCodeAt(nameEnd + 1) !== COLON)
      return undefined;
    const length = nameEnd - name;
    const isSymbolField = length === 6 && isAt(text, name, 'symbol');
    const isTime = length === 4 && isAt(text, name, 'time');
    const isPrice = length === 5 && isAt(text, name, 'price');
    if (length === 4 && isAt(text, name, 'type')) return undefined;
    at = nameEnd + (text.charCodeAt(nameEnd + 2) === SPACE ? 3 : 2);

    if (text.charCodeAt(at) !== QUOTE) {
      const value = decimalAt(text, at);
      const hasLeadingZero =
        text.charCodeAt(at) === ZERO && numberEnd > at + 1 && text.charCodeAt(at + 1) !== DOT;
      if (Number.isNaN(value) || hasLeadingZero || isSymbolField) return undefined;
      if (isPrice) price = value;
      else if (isTime) timeMs = epochToMs(value) ?? NaN;
      at = numberEnd;
    } else if (
      isTime &&
      !Number.isNaN((timeMs = utcTimeAt(text, at + 1))) &&
      text.charCodeAt(numberEnd) === QUOTE
    ) {
      at = numberEnd + 1;
    } else {
      const end = plainTextEnd(text, at + 1, to);
      if (end < 0 || isPrice) return undefined;
      if (isSymbolField) symbol = symbolIn(text, at + 1, end);
      else if (isTime) timeMs = Number(parseIsoTime(text.slice(at + 1, end), ''));
      at = end + 1;
    }

    if (at === to - 1) break;
    if (at >= to || text.charCodeAt(at) !== COMMA) return undefined;
    at += text.charCodeAt(at + 1) === SPACE ? 2 : 1;
  }
  return symbol !== undefined && price > 0 && !Number.isNaN(timeMs)
    ? { type: 'tick', symbol, timeMs, price }
    : undefined;
}
