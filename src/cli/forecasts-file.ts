import { open, type FileHandle } from 'node:fs/promises';
import { resolve } from 'node:path';
import type { SeriesBacktest } from '../../pipelines/backtest.js';
import type { BookBacktest, BookPeriod } from '../../pipelines/book-backtest.js';
import type { HorizonOutcome } from '../engine/forecast/horizon-outcomes.js';
import { InputError } from '../errors.js';
import { csvText } from '../present/terminal/csv-output.js';
import { fileError } from '../sources/files/paths.js';

const FORECASTS_HEADER = [
  'symbol',
  'date',
  'model',
  'level',
  'side',
  'var',
  'es',
  'return',
  'pit',
  'exceeded',
];

/** Columns and not rows, so that a reader who knows nothing of them cannot take a period for a day. */
const HORIZON_HEADER = [
  'horizon',
  'horizon_var',
  'horizon_es',
  'horizon_return',
  'horizon_pit',
  'horizon_exceeded',
];

export interface Columns {
  readonly horizon: number;
  readonly hasBooks: boolean;
}

export async function openForecasts(
  path: string,
  inputs: readonly string[],
  { horizon, hasBooks }: Columns,
): Promise<FileHandle> {
  if (inputs.some((input) => resolve(input) === resolve(path)))
    throw new InputError(`--forecasts would overwrite the input ${path}`);
  const file = await open(path, 'w').catch((error: unknown) => Promise.reject(fileError(path, error)));
  await file.appendFile(
    csvText([[...FORECASTS_HEADER, ...(horizon > 1 ? HORIZON_HEADER : []), ...(hasBooks ? ['book'] : [])]]),
  );
  return file;
}

function horizonCells(
  period:
    (Pick<HorizonOutcome, 'horizon' | 'return' | 'pit'> & { readonly risk: BookPeriod['risk'] }) | undefined,
  limit: number,
): (number | string)[] {
  if (period === undefined) return HORIZON_HEADER.map(() => '');
  const figure = period.risk[limit];
  return [period.horizon, figure.var, figure.es, period.return, period.pit, Number(figure.exceeded)];
}

/** A period's figures are on the rows of its last day. */
export function forecastRows({ outcomes, horizonOutcomes }: SeriesBacktest, { hasBooks }: Columns): string {
  const periods =
    horizonOutcomes && new Map(horizonOutcomes.map((period) => [`${period.date},${period.model}`, period]));
  return csvText(
    outcomes.flatMap(({ symbol, date, model, risk, pit, return: logReturn }) =>
      risk.map((limit, i) => [
        symbol,
        date,
        model,
        limit.level,
        limit.side,
        limit.var,
        limit.es,
        logReturn,
        pit,
        Number(limit.exceeded),
        ...(periods ? horizonCells(periods.get(`${date},${model}`), i) : []),
        ...(hasBooks ? [''] : []),
      ]),
    ),
  );
}

export function bookRows({ book, outcomes, periods }: BookBacktest, { horizon }: Columns): string {
  const byDate = new Map(
    periods.map((period) => [period.date, { ...period, horizon, return: period.profit }]),
  );
  return csvText(
    outcomes.flatMap(({ date, model, risk, pit, profit }) =>
      risk.map((limit, i) => [
        ...['', date, model, limit.level, 'loss', limit.var, limit.es, profit, pit, Number(limit.exceeded)],
        ...(horizon > 1 ? horizonCells(byDate.get(date), i) : []),
        book,
      ]),
    ),
  );
}
