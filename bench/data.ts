import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { readDailyFile } from '../pipelines/daily.js';
import { messageOf } from '../src/errors.js';
import { createLog } from '../src/runtime/log.js';
import type { DailySeries } from '../src/market/series.js';
import { loadSettings } from '../src/settings/load.js';

// The papers' studies are of closes as they were traded.
const settings = loadSettings({ overrides: { logLevel: 'error', adjustedClose: 'ignore' } });

/** The folder given, or else this one within TAILWATCH_TEST_DATA. */
export function dataFolder(given: string | undefined, name: string): string {
  const root = process.env.TAILWATCH_TEST_DATA;
  if (given === undefined && root === undefined)
    throw new Error(`give a folder, or set TAILWATCH_TEST_DATA to one that holds ${name}/`);
  return given ?? join(root ?? '', name);
}

export async function readSeries(path: string): Promise<DailySeries[]> {
  return [...(await readDailyFile(path, settings, { ...settings, log: createLog(settings, true) })).series];
}

/** Every CSV in a folder, by name. */
export async function readFolder(folder: string): Promise<DailySeries[]> {
  const names = readdirSync(folder).filter((name) => /\.csv(\.gz)?$/.test(name));
  if (names.length === 0) throw new Error(`${folder} holds no CSV file`);
  return (await Promise.all(names.sort().map((name) => readSeries(join(folder, name))))).flat();
}

export function lastRows({ symbol, bars }: DailySeries, rows: number): DailySeries {
  // The first row kept gives only the price that the first return starts from.
  return {
    symbol,
    bars: bars
      .slice(-rows)
      .map((bar, i) => (i === 0 && bars.length >= rows ? { ...bar, logReturn: undefined } : bar)),
  };
}

export function closesOnly({ symbol, bars }: DailySeries): DailySeries {
  return { symbol, bars: bars.map((bar) => ({ ...bar, open: bar.close, high: bar.close, low: bar.close })) };
}

export async function runBench(main: () => Promise<void>): Promise<void> {
  await main().catch((error: unknown) => {
    console.error(messageOf(error));
    process.exitCode = 1;
  });
}
