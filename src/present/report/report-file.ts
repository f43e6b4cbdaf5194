import { constants, fstatSync, type Stats } from 'node:fs';
import { access, rm, stat, writeFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import { InputError } from '../../errors.js';
import { fileError, STANDARD_INPUT } from '../../sources/files/paths.js';

function statOf(path: string): Promise<Stats | undefined> {
  return stat(path).catch(() => undefined);
}

/** Links, and names that differ in case, can lead to one file. */
async function isSameFile(path: string, other: string): Promise<boolean> {
  if (resolve(path) === resolve(other)) return true;
  const [a, b] = [await statOf(path), other === STANDARD_INPUT ? fstatSync(0) : await statOf(other)];
  return a !== undefined && a.dev === b?.dev && a.ino === b.ino;
}

function refusal(path: string, error: unknown): InputError {
  return new InputError(`--html cannot write ${fileError(path, error).message}`);
}

/** Refuses a path before the long work, and leaves an earlier report as it is until there is a new one. */
export async function checkReportPath(path: string, inUse: readonly (string | undefined)[]): Promise<void> {
  if (path === '' || path === STANDARD_INPUT) throw new InputError('--html needs the name of a file');
  for (const other of inUse) {
    if (other !== undefined && (await isSameFile(path, other)))
      throw new InputError(`--html would overwrite ${other}, which this command uses`);
  }
  const existing = await statOf(path);
  if (existing?.isDirectory()) throw refusal(path, { code: 'EISDIR' });
  // With `--html *.csv` the shell puts a price file here, which is then no input.
  if (existing?.isFile() && existing.size > 0 && !/\.html?$/i.test(path))
    throw new InputError(`--html would overwrite ${path}; it replaces only a file named .html or .htm`);
  try {
    if (existing) await access(path, constants.W_OK);
    else await writeFile(path, '', { flag: 'wx' }).then(() => rm(path));
  } catch (error) {
    throw refusal(path, error);
  }
}

export async function writeReport(path: string, text: string): Promise<void> {
  await writeFile(path, text).catch((error: unknown) => Promise.reject(refusal(path, error)));
}
