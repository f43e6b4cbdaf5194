import { statSync } from 'node:fs';
import { basename } from 'node:path';
import { InputError, messageOf } from '../../errors.js';

export const STANDARD_INPUT = '-';

const ADDRESS = /^[a-z][a-z+]+:\/\//i;

export function isAddress(path: string): boolean {
  return ADDRESS.test(path);
}

export function isSocket(path: string): boolean {
  return /^wss?:\/\//i.test(path);
}

/** Of an address only the host is shown, as any other part of it may hold a key. */
export function displayName(path: string): string {
  if (!isAddress(path)) return path === STANDARD_INPUT ? 'stdin' : path;
  return URL.canParse(path) ? `${new URL(path).protocol}//${new URL(path).host}` : 'the address';
}

/** The `source` of a file's envelopes, and so part of the ids of its rejections. */
export function sourceName(path: string): string {
  return basename(displayName(path));
}

export function symbolFromName(path: string): string {
  return sourceName(path).replace(/(\.(csv|tsv|txt|dat))?(\.gz|\.zip)?$|\.xlsx$/i, '');
}

/** Whether it can be read a second time, as a pipe cannot. */
export function isRegularFile(path: string): boolean {
  return (
    path !== STANDARD_INPUT &&
    !isAddress(path) &&
    statSync(path, { throwIfNoEntry: false })?.isFile() === true
  );
}

const FILE_PROBLEMS: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file or folder',
  EISDIR: 'it is a folder, not a file',
  EACCES: 'permission denied',
  Z_BUF_ERROR: 'the gzip data is cut short',
  Z_DATA_ERROR: 'the gzip data is damaged',
};

export function fileError(path: string, error: unknown): InputError {
  const problem = FILE_PROBLEMS[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
  return new InputError(`${displayName(path)}: ${problem}`);
}

export function lineError(path: string, line: number, problem: string): InputError {
  return new InputError(`${displayName(path)}:${line}: ${problem}`);
}
