import { open, type FileHandle } from 'node:fs/promises';
import { resolve } from 'node:path';
import type { SeriesBacktest } from '../../pipelines/backtest.js';
import { InputError } from '../errors.js';
import { csvText } from '../io/files/csv-output.js';
import { fileError } from '../io/files/lines.js';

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

export async function openForecasts(path: string, inputs: readonly string[]): Promise<FileHandle> {
  if (inputs.some((input) => resolve(input) === resolve(path)))
    throw new InputError(`--forecasts would overwrite the input ${path}`);
  const file = await open(path, 'w').catch((error: unknown) => Promise.reject(fileError(path, error)));
  await file.appendFile(csvText([FORECASTS_HEADER]));
  return file;
}

export function forecastRows({ outcomes }: SeriesBacktest): string {
  return csvText(
    outcomes.flatMap(({ symbol, date, model, risk, pit, return: logReturn }) =>
      risk.map((limit) => [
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
      ]),
    ),
  );
}
