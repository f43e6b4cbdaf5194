// The `backtest` command, timed from the start of its process to the end.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Report } from '../../src/evaluation/report.js';
import { archBacktest } from './fits-arch.js';
import type { Row } from './row.js';

const MAIN = fileURLToPath(new URL('../../src/cli/main.js', import.meta.url));
const WINDOW_DAYS = 1000;
const SCORED_DAYS = 4000;
const MANY_SERIES = 8;

function timed<Result>(work: () => Result): { seconds: number; result: Result } {
  const startMs = performance.now();
  const result = work();
  return { seconds: (performance.now() - startMs) / 1000, result };
}

function backtestJson(paths: readonly string[], ...flags: string[]): string {
  const command = [MAIN, 'backtest', ...paths, '--json', ...flags];
  return execFileSync(process.execPath, command, { encoding: 'utf8', maxBuffer: Infinity, stdio: 'pipe' });
}

/** Copies enough of a daily file for a window and the scored days, after skipping some. */
function writeStretch(source: string, skippedDays: number, path: string): string {
  const [header, ...lines] = readFileSync(source, 'utf8').trim().split('\n');
  const kept = lines.slice(skippedDays, skippedDays + WINDOW_DAYS + SCORED_DAYS + 1);
  writeFileSync(path, [header, ...kept, ''].join('\n'));
  return path;
}

export function dailyRefitRow(source: string, folder: string): Row {
  const model = 'gjr:t:mle';
  const path = writeStretch(source, 0, join(folder, 'daily.csv'));
  const ours = timed(() => backtestJson([path], '--model', model, '--refit-every', '1', '--workers', '1'));
  const peer = timed(() => archBacktest(model, path, WINDOW_DAYS));
  const [{ days, exceedances }] = (JSON.parse(ours.result) as Report).results;
  if (days !== peer.result.days) throw new Error(`arch scored ${peer.result.days} days, and we ${days}`);
  return {
    work: `Backtest of ${model}, refitted on each of ${days} days`,
    ours: ours.seconds,
    peer: peer.seconds,
    unit: 's',
    ratio: peer.seconds / ours.seconds,
    must: 30,
    aim: 100,
    note: `long 99% VaR exceeded on ${exceedances} days, and arch's on ${peer.result.exceedances}`,
  };
}

export function twoWorkersRow(source: string, folder: string): Row {
  // Each begins on another day, so that no two series share a window.
  const paths = Array.from({ length: MANY_SERIES }, (_, i) =>
    writeStretch(source, i, join(folder, `series${i}.csv`)),
  );
  const [one, two] = ['1', '2'].map((workers) => timed(() => backtestJson(paths, '--workers', workers)));
  if (one.result !== two.result) throw new Error('two workers gave another report than one');
  return {
    work: `Backtest of ${MANY_SERIES} series on two workers`,
    ours: two.seconds,
    peer: one.seconds,
    unit: 's',
    ratio: one.seconds / two.seconds,
    must: 1.7,
    aim: 2,
    note: `beside one worker; default models, ${SCORED_DAYS} days each`,
  };
}
