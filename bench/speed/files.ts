import { appendFileSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { MAIN, Program, secondsOf } from './cluster.js';
import { TickSource } from './universe.js';

const TICKS = 10_000_000;
const RUNS = 3;

/** Ticks a second of the whole process, at the median of some runs in turn. The symbols have no history. */
export async function fileRates(symbols: number): Promise<{ ours: number; peer: number }> {
  const folder = mkdtempSync(join(tmpdir(), 'tailwatch-bench-'));
  const path = join(folder, 'ticks.jsonl');
  const commands = [
    [MAIN, 'run', path, '--port', '0'],
    [fileURLToPath(new URL('./peers/file-parse.js', import.meta.url)), path],
  ];
  try {
    for (const batch of new TickSource(symbols, 1200, 12_800, TICKS).batches(TICKS))
      appendFileSync(path, batch.map(({ value }) => `${value}\n`).join(''));
    const seconds: number[][] = [[], []];
    for (let run = 0; run < RUNS; run++)
      for (const [i, args] of commands.entries())
        seconds[i].push(await secondsOf(() => new Program(process.execPath, args).finished()));
    const [ours, peer] = seconds.map((times) => TICKS / times.sort((a, b) => a - b)[RUNS >> 1]);
    return { ours, peer };
  } finally {
    rmSync(folder, { recursive: true });
  }
}
