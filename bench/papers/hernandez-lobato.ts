// "Time Series Models for Measuring Market Risk" (2007), table 4.1: IBM, a window of 1000, refitted every day.
import { join } from 'node:path';
import { tableText } from '../../src/cli/table.js';
import { seriesOfBars } from '../../src/engine/days.js';
import { limitRecord, type PitRecord } from '../../src/evaluation/record.js';
import { kmEs } from '../../src/evaluation/tests/km-es.js';
import { kmExceedances } from '../../src/evaluation/tests/km-exceedances.js';
import { kmVar } from '../../src/evaluation/tests/km-var.js';
import { DEFAULT_SEARCH } from '../../src/fitting/pareto-fit.js';
import { FitPool } from '../../src/io/workers/fit-pool.js';
import { formatDay } from '../../src/market/time.js';
import { filterReturns, lawOf } from '../../src/models/fitted.js';
import { modelNamed } from '../../src/models/names.js';
import { sliceSeries, type ReturnSeries } from '../../src/models/series.js';
import { normalQuantile } from '../../src/numerics/special.js';
import { loadSettings } from '../../src/settings/load.js';
import { readSeries } from '../data.js';

const WINDOW = 1000;
const LEVELS = [0.99, 0.95];
const WORST_DAYS = 5;
const ROWS = [
  { model: 'ar(1)+power-garch:stable', published: [1.5e-3, 0.01, 3.7e-5, 0.08, 0.026, 4e-4] },
  { model: 'kernel-garch', published: [0.51, 0.66, 0.49, 0.86, 0.042, 0.31] },
];

interface TestedDay {
  readonly index: number;
  readonly pit: number;
  readonly stableIndex: number;
  /** How many times the window's worst standardised loss this day's was. */
  readonly overWorst: number;
}

/** Each fit forecasts the very next day, as in the report; the engine's would take effect a close later. */
function testedDays(model: string, series: ReturnSeries, pool: FitPool): Promise<TestedDay[]> {
  const parts = modelNamed(model);
  const days = Array.from({ length: series.returns.length - WINDOW }, async (_, from) => {
    const index = from + WINDOW;
    const window = (): ReturnSeries => {
      const { returns, gaps, ranges } = sliceSeries(series, from, index);
      return { returns: returns.slice(), gaps: gaps.slice(), ranges: ranges.slice() };
    };
    const result = await pool.submit({ symbol: 'IBM', model, lastRow: index, edition: 0, series: window })
      .result;
    if (!result.accepted) throw new Error(`${model} was refused at day ${index}: ${result.reason}`);
    const { mean, volatility, residuals, volatilities } = filterReturns(parts, result.fit, window());
    const z = (series.returns[index] - mean) / volatility;
    const worst = Math.min(...residuals.map((residual, t) => residual / volatilities[t]));
    return {
      index,
      pit: lawOf(parts, result.fit).cdf(z),
      stableIndex: result.fit.params.stableIndex,
      overWorst: z / worst,
    };
  });
  return Promise.all(days);
}

/** The report's asymptotic p-values, and the exceedances, from the PITs alone. */
function tableRow(label: string, days: readonly TestedDay[]): string[] {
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

export async function hernandezLobato(folder: string): Promise<void> {
  const [{ bars }] = await readSeries(join(folder, 'ibm_1962_1998.csv'));
  const series = seriesOfBars(bars);
  const pool = new FitPool(loadSettings({ env: process.env }));
  try {
    for (const { model, published } of ROWS) {
      const days = await testedDays(model, series, pool);
      const worstFirst = days.toSorted((a, b) => a.pit - b.pit);
      const rows = [
        ['published', ...published.map(String), '', ''],
        tableRow('ours', days),
        ...[1, 2, WORST_DAYS].map((count) =>
          tableRow(`ours less the worst ${count}`, worstFirst.slice(count)),
        ),
      ];
      console.log(`\n${model}, ${days.length} days`);
      console.log(
        tableText(
          ['', 'VaR 99', 'VaR 95', 'Exc 99', 'Exc 95', 'ES 99', 'ES 95', 'exceeded at 99', 'at 95'],
          rows,
        ),
      );
      const worst = worstFirst
        .slice(0, WORST_DAYS)
        .map(({ index, pit, stableIndex, overWorst }) => [
          formatDay(bars[index].day),
          ...[100 * series.returns[index], normalQuantile(pit), stableIndex, overWorst].map((figure) =>
            figure.toFixed(2),
          ),
        ]);
      console.log(
        tableText(
          ['worst days', 'return %', 'normal score', 'stable index', "times the window's worst"],
          worst,
        ),
      );
    }
  } finally {
    await pool.close();
  }
}
