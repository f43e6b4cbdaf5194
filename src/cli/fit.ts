import { Command } from 'commander';
import { readDailyFile } from '../../pipelines/daily.js';
import { seriesOfBars } from '../engine/state/days.js';
import { InputError } from '../errors.js';
import { fitStudy } from '../fitting/fit-report.js';
import { displayName } from '../sources/files/paths.js';
import { writeLines } from '../present/terminal/output.js';
import { fitHtml } from '../present/report/fit-html.js';
import { checkReportPath, writeReport } from '../present/report/report-file.js';
import type { DailySeries } from '../market/series.js';
import { modelNamed } from '../models/names.js';
import { primaryModelOf } from '../settings/rules.js';
import { fitTable } from '../present/terminal/fit-table.js';
import { invocationOf, READING_FLAGS, withExamples, withSettings } from './flags.js';

interface FitFlags {
  readonly json?: boolean;
  readonly html?: string;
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

async function fit(path: string, flags: FitFlags, command: Command): Promise<void> {
  const { settings, reading } = invocationOf(command);
  const { holdout = '0' } = flags;
  if (!/^\d+$/.test(holdout))
    throw new InputError(`--holdout must be a whole number of days; it was "${holdout}"`);
  if (flags.html !== undefined) await checkReportPath(flags.html, [path]);
  const series = chooseSeries(path, (await readDailyFile(path, settings, reading)).series, flags.symbol);
  const names = flags.model === undefined ? [primaryModelOf(settings)] : settings.models;
  const returnSeries = seriesOfBars(series.bars);
  const studies = names.map((name) => fitStudy(modelNamed(name), returnSeries, Number(holdout), settings));
  if (flags.html !== undefined) {
    const { returns } = returnSeries;
    const days = series.bars.slice(-returns.length).map(({ day }) => day);
    await writeReport(flags.html, await fitHtml({ symbol: series.symbol, days, returns }, studies, settings));
  }
  const texts = studies.map(({ report }) =>
    flags.json ? JSON.stringify(report) : fitTable(series.symbol, report),
  );
  await writeLines(process.stdout, [texts.join(flags.json ? '\n' : '\n\n')]);
}

export function fitCommand(): Command {
  const command = new Command('fit')
    .summary("estimate a model's parameters")
    .description(
      'Fits a model once, on the whole file. Without --model it is the primary one. Parameters are for returns as fractions. Standard errors are those of the maximum-likelihood estimate, also for a Pareto fit.',
    )
    .argument('<file>', 'daily bars, closes, log returns or ticks')
    .option('--holdout <n>', 'leave out the last n days, and score the fit and its Pareto front on them')
    .option('--json', 'print a line of JSON for each model in place of the table')
    .option('--html <file>', 'also write a self-contained report, which is in-sample without --holdout')
    .action(fit);
  withSettings(command, ['models', 'levels', 'seed', ...READING_FLAGS]);
  return withExamples(
    command,
    'tailwatch fit SPY.csv --model garch:normal:mle',
    'tailwatch fit SPY.csv --model kernel-garch --holdout 500 --html fit.html',
  );
}
