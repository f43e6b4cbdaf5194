import { statSync } from 'node:fs';
import { SingleBar } from 'cli-progress';
import { isRegularFile } from '../../sources/files/paths.js';
import type { ReadOptions } from '../../sources/files/read-options.js';

const REDRAW_MS = 200;

/** Shows a bar on a terminal while the work runs, unless that is over in a moment. */
export async function withProgress<Result>(
  label: string,
  fraction: () => number,
  work: () => Promise<Result>,
): Promise<Result> {
  if (!process.stderr.isTTY) return work();
  const bar = new SingleBar({
    format: `${label} {bar} {percentage}%  {duration_formatted}`,
    clearOnComplete: true,
    linewrap: true,
    barsize: 30,
    barCompleteChar: '█',
    barIncompleteChar: '░',
  });
  const timer = setInterval(
    () => (bar.isActive ? bar.update(fraction()) : bar.start(1, fraction())),
    REDRAW_MS,
  );
  try {
    return await work();
  } finally {
    clearInterval(timer);
    bar.stop();
  }
}

/** The same, by how much of the files has been read. Pipes have no size, and get no bar. */
export function withReadProgress<Result>(
  label: string,
  paths: readonly string[],
  reading: ReadOptions,
  work: (reading: ReadOptions) => Promise<Result>,
): Promise<Result> {
  const sizes = paths.map((path) => (isRegularFile(path) ? statSync(path).size : 0));
  if (sizes.includes(0)) return work(reading);
  const totalBytes = sizes.reduce((sum, size) => sum + size);
  let readBytes = 0;
  return withProgress(
    label,
    () => readBytes / totalBytes,
    () => work({ ...reading, onBytes: (count) => (readBytes += count) }),
  );
}
