import { isAscii } from 'node:buffer';
import { TextDecoder } from 'node:util';
import { roleOf } from '../csv/column-names.js';

export const WESTERN = 'windows-1252';
/** Tried in this order on a header that is not UTF-8. */
const CODE_PAGES = [
  WESTERN,
  'gbk',
  'shift_jis',
  'euc-kr',
  'big5',
  'windows-1251',
  'windows-1250',
  'windows-1254',
];
const HEADER_BYTES = 4096;
/** Three bytes in a row past ASCII, or one that Windows-1252 has no use for, or hardly any. */
const NOT_WESTERN = /[\x80-\xff]{3,}|[\x81-\x83\x86-\x89\x8d\x8f\x90\x9d]/g;

/** Outside streaming, Node 20 takes Windows-1252 for Latin-1 and loses the euro sign. */
function decoded(bytes: Uint8Array, encoding: string): string {
  return new TextDecoder(encoding).decode(bytes, { stream: true });
}

function wideEncoding(head: Buffer): string | undefined {
  const mark = head.toString('hex', 0, 2);
  if (mark === 'fffe' || (head[0] !== 0 && head[1] === 0 && head[3] === 0)) return 'utf-16le';
  if (mark === 'feff' || (head[1] !== 0 && head[0] === 0 && head[2] === 0)) return 'utf-16be';
  return head.toString('hex', 0, 3) === 'efbbbf' ? 'utf-8' : undefined;
}

function countOf(text: string, pattern: RegExp): number {
  return text.match(pattern)?.length ?? 0;
}

function knownNames(bytes: Buffer, encoding: string): number {
  const names = decoded(bytes.subarray(0, HEADER_BYTES), encoding).split(/[,;\t|\r\n]/);
  return new Set(names.filter((name) => !name.includes('\uFFFD') && roleOf(name) !== undefined)).size;
}

function narrowEncoding(bytes: Buffer): string {
  const text = decoded(bytes, 'utf-8');
  const broken = countOf(text, /\uFFFD/g);
  if (broken === 0) return 'utf-8';
  const scores = CODE_PAGES.map((encoding) => knownNames(bytes, encoding));
  const best = Math.max(...scores);
  if (best > knownNames(bytes, 'utf-8')) return CODE_PAGES[scores.indexOf(best)];
  // Western accents stand alone. Other scripts cannot be told apart, and stay broken so that no symbol is misread.
  const latin = bytes.toString('latin1');
  const isWestern = 4 * countOf(latin, NOT_WESTERN) < countOf(latin, /[\x80-\xff]+/g);
  return isWestern && broken > countOf(text, /[\u0080-\uFFFC]/g) ? WESTERN : 'utf-8';
}

/** Decodes a file chunk by chunk. The encoding is not chosen until a byte is not ASCII. */
export class FileDecoder {
  private decoder: TextDecoder | undefined;
  private isFirst = true;

  /** A byte-order mark wins over the encoding that is given. */
  constructor(private readonly given: string) {}

  get encoding(): string | undefined {
    return this.decoder?.encoding;
  }

  decode(chunk: Buffer): string {
    if (this.isFirst) {
      const isJson = /^\s*\[?\s*\{/.test(chunk.toString('latin1', 0, 100));
      const known = wideEncoding(chunk) ?? (this.given || (isJson ? 'utf-8' : undefined));
      if (known !== undefined) this.decoder = new TextDecoder(known);
    }
    if (this.decoder === undefined && !isAscii(chunk))
      this.decoder = new TextDecoder(narrowEncoding(chunk), { ignoreBOM: true });
    this.isFirst = false;
    return this.decoder?.decode(chunk, { stream: true }) ?? chunk.toString('latin1');
  }

  end(): string {
    return this.decoder?.decode() ?? '';
  }
}

const WESTERN_CHARACTERS = decoded(Uint8Array.from(new Array(256).keys()), WESTERN);

/** What the bytes of this Windows-1252 text give when they are taken for UTF-8. */
export function westernAsUtf8(text: string): string {
  return Buffer.from([...text].map((character) => WESTERN_CHARACTERS.indexOf(character))).toString();
}
