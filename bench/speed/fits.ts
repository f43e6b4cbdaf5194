// The speed of fits and backtests, on the S&P 500 of 2000-2020.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { installArch } from './fits-arch.js';
import { dailyRefitRow, twoWorkersRow } from './fits-backtests.js';
import { singleFitRows } from './fits-single.js';
import type { Row } from './row.js';

const SP500 = fileURLToPath(
  new URL('../../../node_modules/vega-datasets/data/sp500-2000.csv', import.meta.url),
);

export const FIT_PARTS = ['single', 'daily', 'workers'] as const;

export async function fitRows(parts: readonly string[] = FIT_PARTS): Promise<Row[]> {
  installArch();
  const folder = mkdtempSync(join(tmpdir(), 'tailwatch-bench-'));
  try {
    return [
      ...(parts.includes('single') ? await singleFitRows(SP500) : []),
      ...(parts.includes('daily') ? [dailyRefitRow(SP500, folder)] : []),
      ...(parts.includes('workers') ? [twoWorkersRow(SP500, folder)] : []),
    ];
  } finally {
    rmSync(folder, { recursive: true });
  }
}
