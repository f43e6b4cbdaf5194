// The experiment of "Time Series Models for Measuring Market Risk" (2007): a window of 1000, refitted every day.
import { limitRecord, type PitRecord } from '../../src/evaluation/record.js';
import { kmEs } from '../../src/evaluation/tests/km-es.js';
import { kmExceedances } from '../../src/evaluation/tests/km-exceedances.js';
import { kmVar } from '../../src/evaluation/tests/km-var.js';
import { DEFAULT_SEARCH } from '../../src/fitting/pareto-fit.js';
import { FitPool } from '../../src/workers/fit-pool.js';
import type { Filtered } from '../../src/models/filtered.js';
import { filterReturns, lawOf, type Fit } from '../../src/models/fitted.js';
import { modelNamed } from '../../src/models/names.js';
import { sliceSeries, type ReturnSeries } from '../../src/models/series.js';
import { normalQuantile } from '../../src/numerics/special.js';
import { loadSettings } from '../../src/settings/load.js';

const WINDOW = 1000;
const LEVELS = [0.99, 0.95];

export const TEST_HEADINGS = [
  '',
  'VaR 99',
  'VaR 95',
  'Exc 99',
  'Exc 95',
  'ES 99',
  'ES 95',
  'exceeded at 99',
  'at 95',
];

export interface TestedDay {
  readonly index: number;
  readonly pit: number;
}

export interface Forecasting {
  readonly fit: Fit;
  readonly window: ReturnSeries;
  readonly filtered: Filtered;
  /** The next day's return less its forecast mean. */
  readonly miss: number;
}

/** Each fit forecasts the very next day, as in the report; the engine's would take effect a close later. */
export async function testedDays<Extra>(
  model: string,
  series: ReturnSeries,
  extraOf: (day: Forecasting) => Extra,
): Promise<(TestedDay & Extra)[]> {
  const parts = modelNamed(model);
  const pool = new FitPool(loadSettings({ env: process.env }));
  const windowFrom = (from: number): ReturnSeries => {
    const { returns, gaps, ranges } = sliceSeries(series, from, from + WINDOW);
    return { returns: returns.slice(), gaps: gaps.slice(), ranges: ranges.slice() };
  };
  const jobs = Array.from({ length: series.returns.length - WINDOW }, (_, from) =>
    pool.submit({
      symbol: 'study',
      model,
      lastRow: from + WINDOW,
      edition: 0,
      series: () => windowFrom(from),
    }),
  );
  const results = await Promise.all(jobs.map(({ result }) => result)).finally(() => pool.close());
  let fit: Fit | undefined;
  return results.map((result, from) => {
    const index = from + WINDOW;
    // As in the engine, the last good fit stays.
    if (result.accepted) fit = result.fit;
    else console.log(`${model} was refused at day ${index}: ${result.reason}`);
    if (fit === undefined) throw new Error(`${model} has no fit for its first day`);
    const window = windowFrom(from);
    const filtered = filterReturns(parts, fit, window);
    const miss = series.returns[index] - filtered.mean;
    const pit = lawOf(parts, fit, filtered.mixture).cdf(miss / filtered.volatility);
    return { index, pit, ...extraOf({ fit, window, filtered, miss }) };
  });
}

/** The report's asymptotic p-values, and the exceedances, from the PITs alone. */
export function testRow(label: string, days: readonly TestedDay[]): string[] {
  const pit = days.map((day) => day.pit);
  const returns = pit.map(normalQuantile);
  const records = LEVELS.map(
    (level) =>
      limitRecord({ returns, pit, var: pit.map(() => normalQuantile(level)) }, level, 'long') as PitRecord,
  );
  const results = [kmVar, kmExceedances, kmEs].flatMap((test) =>
    records.map((record) => test(record, DEFAULT_SEARCH.seed)),
  );
  return [
    label,
    ...results.map(({ asymptoticPValue, pValue }) => (asymptoticPValue ?? pValue).toPrecision(2)),
    ...records.map(
      ({ hitDays, level }) => `${hitDays.length} (${Math.round(days.length * (1 - level))} due)`,
    ),
  ];
}

export function publishedRow(label: string, pValues: readonly number[]): string[] {
  return [label, ...pValues.map(String), '', ''];
}
