// A shortcut for the usual tick in JSON, several times quicker than parsing it. Whatever it is unsure of it leaves to
// the general reader, and for the rest it must give what that gives.
import { decimalAt, reached, symbolIn, utcTimeAt } from './byte-text.js';
import { sizeIn } from './fields.js';
import type { Tick } from './messages.js';
import { epochToMs, parseIsoTime } from './time.js';

const SPACE = 0x20;
const QUOTE = 0x22;
const COMMA = 0x2c;
const DOT = 0x2e;
const ZERO = 0x30;
const COLON = 0x3a;
const BACKSLASH = 0x5c;
const OPEN = 0x7b;
const CLOSE = 0x7d;

const OTHER = 0;
const SYMBOL = 1;
const TIME = 2;
const PRICE = 3;
const SIZE = 4;
/** This one and those after it are left to the general reader. */
const TYPE = 5;
const SETS = 6;
const NAMES = ['', 'symbol', 'time', 'price', 'size', 'type', 'sets'].map((name) =>
  Uint8Array.from(Buffer.from(name)),
);

function isNamed(bytes: Buffer, from: number, field: number): boolean {
  const name = NAMES[field];
  for (let i = 0; i < name.length; i++) if (bytes[from + i] !== name[i]) return false;
  return true;
}

function fieldNamed(bytes: Buffer, from: number, length: number): number {
  if (length === 4) {
    if (isNamed(bytes, from, TIME)) return TIME;
    if (isNamed(bytes, from, SIZE)) return SIZE;
    return isNamed(bytes, from, TYPE) ? TYPE : isNamed(bytes, from, SETS) ? SETS : OTHER;
  }
  const field = length === 6 ? SYMBOL : length === 5 ? PRICE : OTHER;
  return isNamed(bytes, from, field) ? field : OTHER;
}

/** 1 for printable ASCII that needs no escape. */
const PLAIN = Uint8Array.from({ length: 256 }, (_, byte) =>
  Number(byte >= SPACE && byte < 127 && byte !== BACKSLASH && byte !== QUOTE),
);

/**
 * V8 sees a literal's objects outlive a collection in mid-batch, and from then on makes them all in its old space,
 * where they bring on a full collection every few seconds. It keeps no such account of a class's objects.
 */
class PlainTick implements Tick {
  declare readonly type: 'tick';
  declare readonly symbol: string;
  declare readonly timeMs: number;
  declare readonly price: number;
  declare readonly size?: number;

  constructor(symbol: string, timeMs: number, price: number, size: number) {
    this.type = 'tick';
    this.symbol = symbol;
    this.timeMs = timeMs;
    this.price = price;
    if (size > 0) this.size = size;
  }
}

/** Takes a flat object of ASCII texts and plain numbers, with at most a space after each colon and comma. */
export function scanTick(bytes: Buffer, from: number, to: number): Tick | undefined {
  let symbol: string | undefined;
  let timeMs = NaN;
  let price = NaN;
  let size = 0;
  const last = to - 1;
  if (last <= from || bytes[from] !== OPEN || bytes[last] !== CLOSE) return undefined;

  for (let at = from + 1; ; at += bytes[at + 1] === SPACE ? 2 : 1) {
    if (bytes[at++] !== QUOTE) return undefined;
    const nameAt = at;
    while (at < last && PLAIN[bytes[at]] === 1) at++;
    const name = fieldNamed(bytes, nameAt, at - nameAt);
    if (at + 2 >= last || bytes[at] !== QUOTE || bytes[at + 1] !== COLON || name >= TYPE) return undefined;
    at += bytes[at + 2] === SPACE ? 3 : 2;

    if (bytes[at] !== QUOTE) {
      const value = decimalAt(bytes, at, last);
      const hasLeadingZero = bytes[at] === ZERO && reached.end > at + 1 && bytes[at + 1] !== DOT;
      if (Number.isNaN(value) || hasLeadingZero || name === SYMBOL) return undefined;
      if (name === PRICE) price = value;
      else if (name === SIZE) size = value;
      else if (name === TIME) timeMs = epochToMs(value) ?? NaN;
      at = reached.end;
    } else if (
      name === TIME &&
      !Number.isNaN((timeMs = utcTimeAt(bytes, at + 1, last))) &&
      bytes[reached.end] === QUOTE
    ) {
      at = reached.end + 1;
    } else {
      const start = ++at;
      while (at < last && PLAIN[bytes[at]] === 1) at++;
      if (bytes[at] !== QUOTE || name === PRICE) return undefined;
      if (name === SYMBOL) symbol = symbolIn(bytes, start, at);
      else if (name === SIZE) size = sizeIn(bytes.toString('latin1', start, at));
      else if (name === TIME) timeMs = Number(parseIsoTime(bytes.toString('latin1', start, at), ''));
      at++;
    }

    if (at === last) break;
    if (at > last || bytes[at] !== COMMA) return undefined;
  }
  return symbol !== undefined && price > 0 && !Number.isNaN(timeMs)
    ? new PlainTick(symbol, timeMs, price, size)
    : undefined;
}

const lineBytes = Buffer.alloc(1024);
const encoder = new TextEncoder();

export function scanTickText(text: string): Tick | undefined {
  const { read, written } = encoder.encodeInto(text, lineBytes);
  return read === text.length ? scanTick(lineBytes, 0, written) : undefined;
}
