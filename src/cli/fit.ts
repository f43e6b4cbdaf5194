import { Command } from 'commander';
import { readDailyFile, returnsOf } from '../../pipelines/daily.js';
import { InputError } from '../errors.js';
import { fitReport, type FitReport } from '../fitting/fit-report.js';
import { displayName } from '../io/files/lines.js';
import { writeLines } from '../io/output.js';
import type { DailySeries } from '../market/series.js';
import { modelNamed } from '../models/registry.js';
import { primaryModelOf } from '../settings/rules.js';
import { invocationOf, READING_FLAGS, withExamples, withSettings } from './flags.js';
import { percentText, tableText } from './table.js';

interface FitFlags {
  readonly json?: boolean;
  readonly holdout?: string;
  readonly symbol?: string;
  readonly model?: string;
}

function chooseSeries(path: string, all: readonly DailySeries[], symbol: string | undefined): DailySeries {
  const chosen =
    symbol === undefined && all.length === 1 ? all[0] : all.find((series) => series.symbol === symbol);
  if (chosen) return chosen;
  const symbols = all.slice(0, 10).map((series) => series.symbol);
  throw new InputError(
    `${displayName(path)}: choose one of its symbols with --symbol: ${symbols.join(', ')}`,
  );
}

function reportText(
  symbol: string,
  { model, observations, logLikelihood, params, holdout }: FitReport,
): string {
  const sections = [
    `${model} on ${symbol}: ${observations} returns, log-likelihood ${logLikelihood.toFixed(3)}`,
    tableText(
      ['parameter', 'value'],
      Object.entries(params).map(([name, value]) => [name, value.toPrecision(6)]),
    ),
  ];
  if (holdout) {
    const rows = holdout.hitRates.map(({ probability, long, short }) =>
      [probability, long, short].map(percentText),
    );
    sections.push(
      `\nHeld out: ${holdout.days} returns, log-likelihood ${holdout.logLikelihood.toFixed(3)}`,
      tableText(['hits due', 'long', 'short'], rows),
    );
  }
  return sections.join('\n');
}

async function fit(path: string, flags: FitFlags, command: Command): Promise<void> {
  const { settings, reading } = invocationOf(command);
  const { holdout = '0' } = flags;
  if (!/^\d+$/.test(holdout))
    throw new InputError(`--holdout must be a whole number of days; it was "${holdout}"`);
  const series = chooseSeries(path, (await readDailyFile(path, settings, reading)).series, flags.symbol);
  const names = flags.model === undefined ? [primaryModelOf(settings)] : settings.models;
  const reports = names.map((name) =>
    fitReport(modelNamed(name), returnsOf(series), Number(holdout), settings),
  );
  const texts = reports.map((report) =>
    flags.json ? JSON.stringify(report) : reportText(series.symbol, report),
  );
  await writeLines(process.stdout, [texts.join(flags.json ? '\n' : '\n\n')]);
}

export function fitCommand(): Command {
  const command = new Command('fit')
    .summary("estimate a model's parameters")
    .description(
      'Fits a model once, on the whole file. Without --model it is the primary one. Parameters are for returns as fractions.',
    )
    .argument('<file>', 'daily bars, closes, log returns or ticks')
    .option('--holdout <n>', 'leave out the last n days, and score the fit on them')
    .option('--json', 'print a line of JSON for each model in place of the table')
    .action(fit);
  withSettings(command, ['models', 'seed', ...READING_FLAGS]);
  return withExamples(
    command,
    'tailwatch fit SPY.csv --model garch:normal:mle',
    'tailwatch fit SPY.csv --model kernel-garch --holdout 500',
  );
}
