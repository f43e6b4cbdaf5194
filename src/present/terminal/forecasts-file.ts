import { open, type FileHandle } from 'node:fs/promises';
import { resolve } from 'node:path';
import type { OutcomeEvent } from '../../engine/events.js';
import type { HorizonOutcome } from '../../engine/forecast/horizon-outcomes.js';
import { InputError } from '../../errors.js';
import { returnOf } from '../../evaluation/outcomes.js';
import { fileError } from '../../sources/files/paths.js';
import type { BookPeriod } from '../figures/book-backtest.js';
import { csvText } from './csv-output.js';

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

interface Columns {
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

/** A symbol's outcome, or a book's. */
type DatedOutcome = OutcomeEvent | HorizonOutcome | BookPeriod;

interface Backtest {
  readonly book?: string;
  readonly outcomes: readonly DatedOutcome[];
  readonly horizonOutcomes?: readonly DatedOutcome[];
}

function outcomeCells(outcome: DatedOutcome, limit: number): number[] {
  const figure = outcome.risk[limit];
  return [figure.var, figure.es, returnOf(outcome), outcome.pit, Number(figure.exceeded)];
}

/** A period's figures are on the rows of its last day. */
export function forecastRows(
  { book = '', outcomes, horizonOutcomes = [] }: Backtest,
  { horizon, hasBooks }: Columns,
): string {
  const periods = new Map(horizonOutcomes.map((period) => [`${period.date},${period.model}`, period]));
  return csvText(
    outcomes.flatMap((outcome) => {
      const { date, model, risk } = outcome;
      const period = periods.get(`${date},${model}`);
      return risk.map((figure, i) => [
        'symbol' in outcome ? outcome.symbol : '',
        ...[date, model, figure.level, 'side' in figure ? figure.side : 'loss', ...outcomeCells(outcome, i)],
        ...(period ? [horizon, ...outcomeCells(period, i)] : horizon > 1 ? HORIZON_HEADER.map(() => '') : []),
        ...(hasBooks ? [book] : []),
      ]);
    }),
  );
}
