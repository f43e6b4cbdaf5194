// Every stored value says which format it is in, and carries a checksum of itself and its key.
import { crc32 } from 'node:zlib';
import { FatalError } from '../errors.js';
import { JsonBytes } from './json/json-bytes.js';
import { FORMAT_VERSION, migrated, type RecordKind } from './migrations.js';

const SEAL = /^\{"version":(\d+),"checksum":(\d+),"data":/;
const BEFORE_CHECKSUM = `{"version":${FORMAT_VERSION},"checksum":`;
const BEFORE_DATA = ',"data":';
const MOST_CHECKSUM_DIGITS = 10;

const scratch = new JsonBytes();

export class StateError extends FatalError {}

export function damaged(problem: string): StateError {
  return new StateError(`the stored state is damaged: ${problem}`);
}

export function checkVersion(version: number): void {
  if (version > FORMAT_VERSION) {
    throw new StateError(
      `the stored state has format version ${version}, and this release reads up to ${FORMAT_VERSION}: upgrade tailwatch`,
    );
  }
  if (!(version >= 1)) throw damaged('it has no format version');
}

export function seal(key: string, data: unknown): string {
  const json = JSON.stringify(data);
  return `${BEFORE_CHECKSUM}${crc32(json, crc32(key))}${BEFORE_DATA}${json}}`;
}

/** The same in UTF-8, which holds until the next call. The key is checked in front of the data, and then written over. */
export function sealedBytes(key: string, data: unknown): Uint8Array {
  const keyAt = BEFORE_CHECKSUM.length + MOST_CHECKSUM_DIGITS + BEFORE_DATA.length;
  const dataAt = scratch.text(keyAt, key);
  const dataEnd = scratch.value(dataAt, data);
  const checksum = crc32(scratch.slice(keyAt, dataEnd));
  let digits = 1;
  for (let limit = 10; checksum >= limit; limit *= 10) digits++;
  const start = dataAt - BEFORE_DATA.length - digits - BEFORE_CHECKSUM.length;
  scratch.text(scratch.value(scratch.text(start, BEFORE_CHECKSUM), checksum), BEFORE_DATA);
  return scratch.slice(start, scratch.text(dataEnd, '}'));
}

export function verify(key: string, value: string): void {
  const match = SEAL.exec(value);
  const version = (match ?? /^\{"version":(\d+)/.exec(value))?.[1];
  if (version !== undefined) checkVersion(Number(version));
  if (match === null || crc32(value.slice(match[0].length, -1), crc32(key)) !== Number(match[2]))
    throw damaged(`the record ${JSON.stringify(key.slice(0, 100))} fails its checksum`);
}

/** Of a value that has been verified, in this release's format. The checksum vouches for the shape. */
export function dataOf<Data>(kind: RecordKind, key: string, value: string): Data {
  // The checksum does not cover the closing brace, so that is not parsed.
  const [head, version] = SEAL.exec(value) ?? [''];
  return migrated(kind, key, Number(version), JSON.parse(value.slice(head.length, -1))) as Data;
}

export function unseal<Data>(kind: RecordKind, key: string, value: string): Data {
  verify(key, value);
  return dataOf(kind, key, value);
}
