import { Command } from 'commander';
import { lastValueFrom } from 'rxjs';
import { backtests, scoredDayCount, type SeriesBacktest } from '../../pipelines/backtest.js';
import { backtestBook, type BookBacktest } from '../../pipelines/book-backtest.js';
import { readDailyFile } from '../../pipelines/daily.js';
import { awaiting } from '../../pipelines/stages.js';
import type { BookUpdate } from '../engine/book-updates/messages.js';
import { InputError } from '../errors.js';
import { joinedReports, type Report } from '../evaluation/report.js';
import type { DailySeries } from '../market/series.js';

import { writeLines } from '../present/terminal/output.js';
import { givenPositions } from '../sources/positions.js';
import { BacktestHtml } from '../present/report/backtest-html.js';
import { checkReportPath, writeReport } from '../present/report/report-file.js';
import { Warnings } from '../present/warnings.js';
import { FitPool } from '../workers/fit-pool.js';
import type { Position } from '../books/positions.js';
import { updateRulesFrom } from '../settings/book-rules.js';
import { rulesFrom } from '../settings/rules.js';
import { LEGEND, reportText } from '../present/terminal/backtest-table.js';
import { bookText, withBooks } from './book-results.js';
import {
  invocationOf,
  MODEL_FLAGS,
  READING_FLAGS,
  withExamples,
  withSettings,
  type Invocation,
} from './flags.js';
import { bookRows, forecastRows, openForecasts } from './forecasts-file.js';
import { withProgress } from '../present/terminal/progress.js';

interface BacktestFlags {
  readonly json?: boolean;
  readonly details?: boolean;
  readonly forecasts?: string;
  readonly html?: string;
}

/** Reads everything first, so that a bad file shows before any long work. */
async function readAllSeries(
  paths: readonly string[],
  { settings, reading }: Invocation,
): Promise<DailySeries[]> {
  const all = new Map<string, DailySeries>();
  for (const path of paths) {
    for (const series of (await readDailyFile(path, settings, reading)).series) {
      if (all.has(series.symbol))
        throw new InputError(`${path}: ${series.symbol} is also in an earlier file`);
      scoredDayCount(series, settings.window);
      all.set(series.symbol, series);
    }
  }
  return [...all.values()];
}

function checkHeld(
  positions: readonly Position[],
  allSeries: readonly DailySeries[],
  { settings, log }: Invocation,
): void {
  const symbols = new Set(allSeries.map(({ symbol }) => symbol));
  const missing = positions.filter(({ symbol }) => !symbols.has(symbol));
  if (missing.length > 0 && missing.length === positions.length) {
    const [held, read] = [missing[0].symbol, allSeries[0].symbol];
    throw new InputError(
      `no position is in a symbol of the files: they have names such as ${held} and ${read}, which must match in case too`,
    );
  }
  for (const { book, symbol } of missing)
    log.warn(`the book ${book} holds ${symbol}, which is in none of the files`);
  const rules = rulesFrom(settings);
  for (const { symbol, bars } of allSeries.filter((series) =>
    positions.some((held) => held.symbol === series.symbol),
  )) {
    const shut = bars.filter(({ day }) => rules.marketOf(symbol).hoursOn(day) === undefined).length;
    if (shut > 0)
      log.warn(
        `${symbol} has ${shut} bars on days when ${rules.marketOf(symbol).name} is shut; in a book they count with the next day`,
      );
  }
}

async function backtest(paths: string[], flags: BacktestFlags, command: Command): Promise<void> {
  const invocation = invocationOf(command);
  const { settings, log } = invocation;
  if (flags.html !== undefined)
    await checkReportPath(flags.html, [...paths, flags.forecasts, settings.positions || undefined]);
  const positions = await givenPositions(settings, invocation.reading);
  const allSeries = await readAllSeries(paths, invocation);
  checkHeld(positions, allSeries, invocation);
  const columns = { horizon: settings.horizon, hasBooks: positions.length > 0 };
  const forecasts =
    flags.forecasts === undefined
      ? undefined
      : await openForecasts(flags.forecasts, [...paths, settings.positions], columns);
  const pool = new FitPool(settings);
  const warnings = new Warnings(log);
  const html =
    flags.html === undefined ? undefined : { path: flags.html, report: new BacktestHtml(settings) };
  const reports: Report[] = [];
  const tables: string[] = [];
  const updates: (readonly BookUpdate[])[] = [];
  const books: BookBacktest[] = [];
  let fitsBefore = 0;

  async function collect(done: SeriesBacktest): Promise<void> {
    const { results, distributions, comparisons, outcomes } = done;
    reports.push({ results, distributions, comparisons });
    updates.push(done.updates);
    html?.report.add(done, outcomes);
    const span = { from: outcomes[0].date, to: outcomes[outcomes.length - 1].date };
    tables.push(reportText(done, span, flags.details));
    fitsBefore = pool.finished;
    warnings.review(done.events.filter(({ type }) => type === 'refit'));
    await forecasts?.appendFile(forecastRows(done, columns));
  }

  async function work(): Promise<void> {
    const updateRules = columns.hasBooks
      ? updateRulesFrom({ ...settings, positionsTopic: '' }, positions)
      : undefined;
    await lastValueFrom(backtests(allSeries, settings, pool, updateRules).pipe(awaiting(collect)));
    for (const name of new Set(positions.map(({ book }) => book))) {
      const done = await backtestBook(name, positions, updates.flat(), settings);
      html?.report.addBook(name, done);
      if (done === undefined) {
        log.warn(`the book ${name} has no day that could be scored`);
        continue;
      }
      books.push(done);
      await forecasts?.appendFile(bookRows(done, columns));
    }
  }

  const fraction = (): number => {
    const finished = pool.finished - fitsBefore;
    return (tables.length + finished / Math.max(1, finished + pool.unfinished)) / allSeries.length;
  };
  try {
    await withProgress('backtesting', fraction, work);
  } finally {
    await Promise.all([pool.close(), forecasts?.close()]);
  }
  warnings.flush();
  try {
    if (html) await writeReport(html.path, await html.report.text());
  } finally {
    // A disk that has filled up must not cost the results too.
    await writeLines(process.stdout, [
      flags.json
        ? JSON.stringify(withBooks(joinedReports(reports), books))
        : [...tables, ...books.map((book) => bookText(book, flags.details)), LEGEND].join('\n\n'),
    ]);
  }
}

export function backtestCommand(): Command {
  const command = new Command('backtest')
    .summary('test the models on past prices')
    .description(
      'Makes rolling out-of-sample forecasts, as `run` would have, and tests them from the day after the first full window.',
    )
    .argument('<file...>', 'daily bars, closes, log returns or ticks')
    .option('--json', 'print JSON in place of the table')
    .option('--details', 'add every test and score to the table')
    .option('--forecasts <file>', "also write each day's forecasts and outcomes as CSV")
    .option('--html <file>', 'also write a self-contained report with charts')
    .action(backtest);
  withSettings(command, [...MODEL_FLAGS, 'positions', ...READING_FLAGS]);
  return withExamples(
    command,
    'tailwatch backtest SPY.csv',
    'tailwatch backtest SPY.csv --html report.html',
    'tailwatch backtest IBM.csv SPY.csv --positions positions.csv',
    "tailwatch backtest *.csv --model gjr:t:mle --model 'garch(2,1)' --level 0.99 --json",
  );
}
