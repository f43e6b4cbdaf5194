// "Time Series Models for Measuring Market Risk" (2007): table 3.1 with its Wilcoxon tests, and table 4.1's last row.
import { join } from 'node:path';
import { tableText } from '../../src/present/terminal/table.js';
import { seriesOfBars } from '../../src/engine/state/days.js';
import { formatDay } from '../../src/market/time.js';
import { firstStage } from '../../src/models/fitted.js';
import { modelNamed } from '../../src/models/names.js';
import { mean } from '../../src/numerics/moments.js';
import { readSeries } from '../data.js';
import { signedRankPValue } from './ranks.js';
import { publishedRow, TEST_HEADINGS, testedDays, testRow } from './sliding-window.js';

const LAST_IBEX_DATE = '2006-01-31';
const IBEX_TABLE = {
  'experts-soft(1)': [0.01, 0.93, 0.07, 0.95, 3e-8, 2e-3],
  'experts-collaborative(2)': [0.01, 0.19, 0.03, 0.39, 2e-9, 1e-4],
  'experts-soft(2)': [0.26, 0.56, 0.5, 0.72, 0.15, 0.13],
  'experts-hard(2)': [0.05, 0.48, 0.07, 0.6, 3e-6, 2e-3],
  'experts-collaborative(3)': [0.02, 0.08, 0.02, 0.17, 8e-7, 2e-4],
  'experts-soft(3)': [0.44, 0.31, 0.39, 0.54, 0.16, 0.1],
  'experts-hard(3)': [0.02, 0.07, 0.03, 0.39, 4e-6, 5e-4],
};
const IBM_ROW = [5.7e-3, 0.3, 0.025, 0.19, 7e-7, 7.2e-4];
const COMPARED_PAIRS = [2, 3].flatMap((n) => [
  [`experts-soft(${n})`, `experts-collaborative(${n})`],
  [`experts-soft(${n})`, `experts-hard(${n})`],
  [`experts-hard(${n})`, `experts-collaborative(${n})`],
  [`experts-soft(${n})`, 'experts-soft(1)'],
]);

async function ibex(folder: string): Promise<void> {
  const [{ bars }] = await readSeries(join(folder, 'ibex35_1990_2006.csv'));
  const series = seriesOfBars(bars.filter(({ day }) => formatDay(day) <= LAST_IBEX_DATE));
  const errors: Record<string, number[]> = {};
  const rows: string[][] = [];
  for (const [model, published] of Object.entries(IBEX_TABLE)) {
    const parts = modelNamed(model);
    // The report's errors are of the returns as the GARCH has normalised them.
    const days = await testedDays(model, series, ({ fit, window, miss }) => ({
      squaredError: (miss / firstStage(parts, fit, window).volatility) ** 2,
    }));
    errors[model] = days.map(({ squaredError }) => squaredError);
    rows.push(publishedRow(`${model}, published`, published), testRow('ours', days));
  }
  console.log(`\nIBEX 35, ${errors['experts-soft(1)'].length} days\n${tableText(TEST_HEADINGS, rows)}`);

  const compared = COMPARED_PAIRS.map(([a, b]) => [
    `${a} and ${b}`,
    ...[a, b].map((model) => mean(errors[model]).toFixed(4)),
    signedRankPValue(errors[a], errors[b]).toPrecision(2),
  ]);
  console.log('\nPublished: only soft and collaborative with two experts differ, at p = 0.03');
  console.log(tableText(['', 'mean squared error', 'of the second', 'Wilcoxon p'], compared));
}

async function ibm(folder: string): Promise<void> {
  const [{ bars }] = await readSeries(join(folder, 'ibm_1962_1998.csv'));
  const days = await testedDays('experts-soft(2)', seriesOfBars(bars), () => ({}));
  const rows = [publishedRow('published', IBM_ROW), testRow('ours', days)];
  console.log(`\nexperts-soft(2) on IBM, ${days.length} days\n${tableText(TEST_HEADINGS, rows)}`);
}

export async function experts(folder: string): Promise<void> {
  await ibex(folder);
  await ibm(folder);
}
