// Every stored value says which format it is in, and carries a checksum of itself and its key.
import { crc32 } from 'node:zlib';
import { FatalError } from '../../errors.js';

export const FORMAT_VERSION = 1;

const SEAL = /^\{"version":(\d+),"checksum":(\d+),"data":/;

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
  if (version !== FORMAT_VERSION) throw damaged('it has no format version');
}

export function seal(key: string, data: unknown): string {
  const json = JSON.stringify(data);
  return `{"version":${FORMAT_VERSION},"checksum":${crc32(json, crc32(key))},"data":${json}}`;
}

/** Checks a value, and returns its data as JSON text. */
export function verify(key: string, value: string): string {
  const version = /^\{"version":(\d+)/.exec(value)?.[1];
  if (version !== undefined) checkVersion(Number(version));
  const match = SEAL.exec(value);
  const json = value.slice(match?.[0].length, -1);
  if (match === null || crc32(json, crc32(key)) !== Number(match[2])) {
    throw damaged(`the record ${JSON.stringify(key.slice(0, 100))} fails its checksum`);
  }
  return json;
}

/** The checksum vouches for the shape. */
export function unseal<Data>(key: string, value: string): Data {
  return JSON.parse(verify(key, value)) as Data;
}

/** Of a value that has been verified. */
export function dataOf<Data>(value: string): Data {
  return (JSON.parse(value) as { data: Data }).data;
}
