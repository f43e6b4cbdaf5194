// A file of bars, candles or returns as daily bars, oldest first.
import { marketResolver } from '../../../market/markets.js';
import { END_OF_TIME_MS, type Day } from '../../../market/time.js';
import { warnIfUnknown } from '../../../runtime/calendar-warnings.js';
import { MOST_LEADING_LINES } from '../csv/grid.js';
import type { CsvSchema } from '../csv/schema.js';
import type { FileBatch } from '../file-envelope.js';
import { displayName } from '../paths.js';
import type { ReadOptions } from '../read-options.js';
import { emptyRowCounts, skippedIn, summaryOf, type RowCounts } from '../summary.js';
import { BarRows, type BarRow } from './bar-rows.js';
import { Candles } from './candles.js';
import { isSimulation, refusePercentages, warnIfNotDaily } from './day-checks.js';
import { dayRule } from './day-rule.js';
import {
  adjuster,
  fillerSkipper,
  inDateOrder,
  indexPricer,
  repeatCounter,
  shutDaySkipper,
  stubRefuser,
  weekendsIn,
  type Step,
} from './day-sequence.js';
import { nearestContracts, roller, RollWarnings } from './rolls.js';

/** Small, so that events keep flowing and a stop is prompt even if every bar waits for a fit. */
const DAYS_PER_BATCH = 200;

function* batchesOf(kind: FileBatch['kind'], rows: readonly BarRow[]): Generator<FileBatch> {
  for (let from = 0; from < rows.length; from += DAYS_PER_BATCH) {
    const records = rows.slice(from, from + DAYS_PER_BATCH);
    yield { kind, envelopes: records.filter(({ isSkipped }) => !isSkipped), records };
  }
}

function symbolsWhere(rows: readonly BarRow[], holds: (row: BarRow) => boolean): Set<string> {
  return new Set(rows.flatMap((row) => (holds(row) ? (row.message.symbol ?? []) : [])));
}

/** Lines of text above the first row and below the last are skipped, as further header rows and footnotes. */
function withoutHeadersAndFooters(
  rows: readonly BarRow[],
  firstLine: number,
  lastLine: number,
  counts: RowCounts,
): BarRow[] {
  const outerText = rows.filter(
    ({ position, isText }) => isText && (position < firstLine || position > lastLine),
  );
  if (lastLine === 0 || outerText.length > 2 * MOST_LEADING_LINES) return [...rows];
  counts.textLines = outerText.length;
  return rows.map((row) => (row.isText && outerText.includes(row) ? { ...row, isSkipped: true } : row));
}

function adjustment(
  file: CsvSchema,
  rows: readonly BarRow[],
  options: ReadOptions,
  counts: RowCounts,
): Step[] {
  const hasAny = rows.some(({ adjustedClose = NaN }) => adjustedClose > 0);
  counts.isAdjusted = hasAny && options.adjusting === true && options.adjustedClose === 'use';
  if (!counts.isAdjusted) return [];
  // An adjusted close that is not positive had its dividends subtracted, so its ratios are not returns.
  const unadjustable = symbolsWhere(
    rows,
    ({ message, adjustedClose = NaN }) => message.type === 'bar' && adjustedClose <= 0,
  );
  for (const symbol of unadjustable)
    options.log.warn(
      `${displayName(file.source.path)}: the adjusted close of ${symbol} is not always positive, so it is not used`,
    );
  return [adjuster(unadjustable, counts)];
}

export async function* dailyBatches(file: CsvSchema, options: ReadOptions): AsyncGenerator<FileBatch, void> {
  const { source, layout } = file;
  const kind = file.kind === 'returns' ? 'returns' : 'bars';
  const counts = emptyRowCounts();
  const marketOf = marketResolver(options.market, options.markets, options.symbolMarkets);
  const candles = file.kind === 'candles' ? new Candles(file, marketOf, counts) : undefined;
  const reader = new BarRows(
    file,
    options,
    candles ? ({ day }) => day : dayRule(file, marketOf, options),
    counts,
  );
  const traded = new Set<string>();
  let weekends = weekendsIn([]);
  const isShut = (symbol: string, day: Day): boolean =>
    marketOf(symbol).hoursOn(day) === undefined || weekends.get(symbol)?.(day) === true;
  const steps = [
    stubRefuser(),
    kind === 'returns' ? indexPricer() : fillerSkipper(traded, counts),
    ...((layout.keys.date ?? layout.keys.time) === undefined ? [] : [shutDaySkipper(isShut, counts)]),
    repeatCounter(counts),
  ];
  const stepped = (row: BarRow): BarRow => steps.reduce((done, step) => step(done), row);
  const isStreamed = file.isStreamed && candles === undefined;
  let rows: BarRow[] = [];
  let [firstLine, lastLine] = [Infinity, 0];
  if (isStreamed) options.log.info(summaryOf(file, options, counts));

  for await (const lines of source.after(layout.lastHeaderLine)) {
    const receivedAtMs = Date.now();
    for (const row of lines.flatMap((line) => reader.read(line, receivedAtMs))) {
      const { message, position, volume = 0 } = row;
      if (!row.isText) [firstLine, lastLine] = [Math.min(firstLine, position), position];
      if (message.type === 'bar' && volume > 0) traded.add(message.symbol);
      if (candles && message.type === 'bar') candles.add(row, message.symbol, message.bar);
      else if (!candles || !row.isSkipped) rows.push(row);
    }
    if (!isStreamed) continue;
    if (kind === 'returns') refusePercentages(source.path, rows, options);
    yield* batchesOf(kind, rows.splice(0).map(stepped));
  }
  if (isStreamed) {
    const skipped = skippedIn(layout, counts);
    if (skipped) options.log.info(`${displayName(source.path)}: ${skipped}`);
    return;
  }

  rows = withoutHeadersAndFooters(rows, firstLine, lastLine, counts);
  for (const row of candles?.bars() ?? []) {
    if (row.message.type === 'bar')
      warnIfUnknown(options.log, marketOf(row.message.symbol), row.message.bar.day);
    rows.push(row);
  }
  if (kind === 'returns') refusePercentages(source.path, rows, options);
  const sorted = inDateOrder(rows);
  counts.isSorted = sorted !== undefined;
  steps.push(...adjustment(file, rows, options, counts));
  rows = sorted ?? rows;
  const rollWarnings = new RollWarnings(source.path, options.log);
  if (file.contractReaders.some(Boolean)) {
    rows = nearestContracts(rows, counts);
    steps.push(roller(rollWarnings, counts));
  }
  weekends = weekendsIn(kind === 'returns' ? rows.map(indexPricer()) : rows);
  rows = rows.map(stepped);
  rollWarnings.finish();
  options.log.info(summaryOf(file, options, counts));
  warnIfNotDaily(source.path, rows, options);
  if (isSimulation(rows)) {
    options.log.warn(
      `${displayName(source.path)}: its dates run on into the future, so it is taken for a simulation`,
    );
    rows = rows.map((row) => ({ ...row, receivedAtMs: END_OF_TIME_MS }));
  }
  yield* batchesOf(kind, rows);
}
