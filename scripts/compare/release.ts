import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { CACHE_FOLDER } from '../cache-folder.js';

export const RELEASE_COMMIT = 'eb3f81a';
export const CHECKOUT = fileURLToPath(new URL('../../..', import.meta.url));
export const MAIN = 'dist/src/cli/main.js';

function runStep(folder: string, command: string, ...args: string[]): void {
  const { status, error } = spawnSync(command, args, { cwd: folder, stdio: ['ignore', 2, 2] });
  if (status !== 0)
    throw new Error(`\`${command} ${args.join(' ')}\` failed${error ? `: ${error.message}` : ''}`);
}

/** The folder of the built release. The first call on a machine builds it from the history, with its own lock file. */
export function cachedRelease(): string {
  const folder = join(CACHE_FOLDER, `release-${RELEASE_COMMIT}`);
  if (existsSync(folder)) return folder;
  if (spawnSync('git', ['cat-file', '-e', `${RELEASE_COMMIT}^{commit}`], { cwd: CHECKOUT }).status !== 0)
    throw new Error(
      `git does not find the release's commit, ${RELEASE_COMMIT}. In a shallow clone, run \`git fetch --unshallow\`; ` +
        'or name a built release with --release DIR',
    );
  process.stderr.write(`Building release ${RELEASE_COMMIT} in ${folder}\n`);
  mkdirSync(CACHE_FOLDER, { recursive: true });
  const draft = mkdtempSync(`${folder}-`);
  try {
    runStep(CHECKOUT, 'git', 'archive', '--output', join(draft, 'source.tar'), RELEASE_COMMIT);
    runStep(draft, 'tar', '-xf', 'source.tar');
    runStep(draft, process.execPath, 'scripts/setup.js');
    // Another process may have been quicker.
    if (!existsSync(folder)) renameSync(draft, folder);
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
  return folder;
}

export function givenRelease(path: string): string {
  // npm runs a script in the package's folder, wherever it was called from.
  const folder = resolve(process.env.INIT_CWD ?? '.', path);
  if (!existsSync(join(folder, MAIN))) throw new Error(`${folder} is not a built release: it has no ${MAIN}`);
  if (folder === resolve(CHECKOUT))
    throw new Error('--release names this checkout, which cannot differ from itself');
  return folder;
}
