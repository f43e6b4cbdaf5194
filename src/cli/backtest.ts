import { Command } from 'commander';
import { lastValueFrom } from 'rxjs';
import { checkHeld, readAllSeries } from '../../pipelines/backtest-input.js';
import { backtests, type SeriesBacktest } from '../../pipelines/backtest.js';
import { backtestBook } from '../../pipelines/book-backtest.js';
import { awaiting } from '../../pipelines/stages/stages.js';
import type { BookUpdate } from '../engine/book-updates/messages.js';
import { joinedReports, type Report } from '../evaluation/report.js';
import { withBooks, type BookBacktest } from '../present/figures/book-backtest.js';
import { BacktestHtml } from '../present/report/backtest-html.js';
import { checkReportPath, writeReport } from '../present/report/report-file.js';
import { LEGEND, reportText } from '../present/terminal/backtest-table.js';
import { bookText } from '../present/terminal/book-table.js';
import { forecastRows, openForecasts } from '../present/terminal/forecasts-file.js';
import { writeLines } from '../present/terminal/output.js';
import { withProgress } from '../present/terminal/progress.js';
import { Warnings } from '../present/warnings.js';
import { updateRulesFrom } from '../settings/book-rules.js';
import { givenPositions } from '../sources/positions.js';
import { FitPool } from '../workers/fit-pool.js';
import { invocationOf, MODEL_FLAGS, READING_FLAGS, withExamples, withSettings } from './flags.js';

interface BacktestFlags {
  readonly json?: boolean;
  readonly details?: boolean;
  readonly forecasts?: string;
  readonly html?: string;
}

async function backtest(paths: string[], flags: BacktestFlags, command: Command): Promise<void> {
  const { settings, log, reading } = invocationOf(command);
  if (flags.html !== undefined)
    await checkReportPath(flags.html, [...paths, flags.forecasts, settings.positions || undefined]);
  const positions = await givenPositions(settings, reading);
  const allSeries = await readAllSeries(paths, settings, reading);
  checkHeld(positions, allSeries, settings, log);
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
    tables.push(reportText(done, outcomes, flags.details));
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
      await forecasts?.appendFile(forecastRows(done, columns));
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
