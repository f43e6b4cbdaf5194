// The UTF-8 of what `JSON.stringify` gives, with no string in between.
import { MOST_NUMBER_BYTES, writeNumber } from './number-bytes.js';

const QUOTE = 0x22;
const COMMA = 0x2c;
const COLON = 0x3a;
const OPEN_LIST = 0x5b;
const BACKSLASH = 0x5c;
const CLOSE_LIST = 0x5d;
const OPEN = 0x7b;
const CLOSE = 0x7d;
/** From this length on a text is copied quicker by Node than by a loop. */
const LONG_TEXT = 96;
const NEEDS_CARE = /[^ !#-[\]-~]/;

/** A short field name as `,"name":` in four words, which are written quicker than its letters. */
interface Name {
  readonly text: string;
  /** 0 if it does not fit. */
  readonly length: number;
  readonly words: readonly number[];
  /** The name that followed it the last time, which spares most look-ups. */
  next: Name | undefined;
}

const NAME_BYTES = 16;
const MOST_NAMES = 1000;
const names = new Map<string, Name>();

function nameOf(text: string): Name {
  let name = names.get(text);
  if (name === undefined) {
    const bytes = Buffer.from(`,${JSON.stringify(text)}:`);
    const padded = Buffer.concat([bytes], NAME_BYTES);
    const words = [0, 4, 8, 12].map((at) => padded.readInt32LE(at));
    if (names.size >= MOST_NAMES) names.clear();
    name = { text, length: bytes.length > NAME_BYTES ? 0 : bytes.length, words, next: undefined };
    names.set(text, name);
  }
  return name;
}

/** A buffer that grows. Each method writes at a place in it, and returns where it ended.
 * All but `text` may leave scraps after that. */
export class JsonBytes {
  private memory = new ArrayBuffer(1 << 16);
  private bytes = Buffer.from(this.memory);
  private view = new DataView(this.memory);
  private lastName = nameOf('');

  /** Of plain data: nothing in it may be a function, have a `toJSON` or inherit fields. */
  value(at: number, value: unknown): number {
    if (typeof value === 'number' && Number.isFinite(value)) {
      this.reserve(at + MOST_NUMBER_BYTES);
      return writeNumber(this.view, at, value);
    }
    if (typeof value === 'string') return this.quoted(at, value);
    if (typeof value === 'object' && value !== null)
      return Array.isArray(value) ? this.list(at, value) : this.fields(at, value as Record<string, unknown>);
    return this.text(at, value === true ? 'true' : value === false ? 'false' : 'null');
  }

  /** As it is, without quotes or escapes. */
  text(at: number, text: string): number {
    const bytes = this.reserve(at + 3 * text.length);
    if (text.length >= LONG_TEXT) return at + bytes.write(text, at);
    for (let i = 0; i < text.length; i++) {
      const code = text.charCodeAt(i);
      if (code > 127) return at + bytes.write(text, at);
      bytes[at + i] = code;
    }
    return at + text.length;
  }

  /** It holds until the next write. */
  slice(from: number, to: number): Uint8Array {
    return new Uint8Array(this.memory, from, to - from);
  }

  private quoted(at: number, text: string): number {
    const { length } = text;
    const bytes = this.reserve(at + length + 2);
    if (length >= LONG_TEXT) {
      if (NEEDS_CARE.test(text)) return this.text(at, JSON.stringify(text));
      bytes.write(text, at + 1, 'latin1');
    } else {
      for (let i = 0; i < length; i++) {
        const code = text.charCodeAt(i);
        if (code < 32 || code > 126 || code === QUOTE || code === BACKSLASH)
          return this.text(at, JSON.stringify(text));
        bytes[at + 1 + i] = code;
      }
    }
    bytes[at] = bytes[at + 1 + length] = QUOTE;
    return at + length + 2;
  }

  private list(from: number, items: readonly unknown[]): number {
    let at = from;
    for (let i = 0; i < items.length; i++) at = this.value(this.mark(at, COMMA), items[i]);
    return this.enclose(from, at, OPEN_LIST, CLOSE_LIST);
  }

  private fields(from: number, fields: Record<string, unknown>): number {
    let at = from;
    for (const text in fields) {
      const value = fields[text];
      if (value !== undefined) at = this.value(this.name(at, text), value);
    }
    return this.enclose(from, at, OPEN, CLOSE);
  }

  /** With a comma before it and a colon after. */
  private name(at: number, text: string): number {
    let name = this.lastName.next;
    if (name === undefined || name.text !== text) name = this.lastName.next = nameOf(text);
    this.lastName = name;
    if (name.length === 0) return this.mark(this.quoted(this.mark(at, COMMA), text), COLON);
    this.reserve(at + NAME_BYTES);
    const { view } = this;
    const { words } = name;
    view.setInt32(at, words[0], true);
    view.setInt32(at + 4, words[1], true);
    view.setInt32(at + 8, words[2], true);
    view.setInt32(at + 12, words[3], true);
    return at + name.length;
  }

  /** The opening takes the place of the first item's comma. */
  private enclose(from: number, to: number, opening: number, closing: number): number {
    return this.mark(Math.max(this.mark(from, opening), to), closing);
  }

  private mark(at: number, byte: number): number {
    this.reserve(at + 1)[at] = byte;
    return at + 1;
  }

  private reserve(length: number): Buffer {
    if (length > this.bytes.length) this.grow(length);
    return this.bytes;
  }

  private grow(length: number): void {
    const earlier = this.bytes;
    this.memory = new ArrayBuffer(2 * length);
    this.bytes = Buffer.from(this.memory);
    this.view = new DataView(this.memory);
    this.bytes.set(earlier);
  }
}
