// All that must be known of a CSV before its first row can be read.
import type { LookAhead } from '../containers/look-ahead.js';
import type { DateFormat, Timestamp } from '../dates/date-column.js';
import {
  dateCell,
  exactCell,
  isIntraday,
  timesFitDates,
  type TimestampCell,
} from '../dates/timestamp-columns.js';
import { displayName, lineError, symbolFromName } from '../paths.js';
import type { ReadOptions } from '../read-options.js';
import { roleOf } from './column-names.js';
import { contractColumns, contractReader, type ContractReader } from './contract-columns.js';
import type { CsvKind, CsvLayout } from './csv-layout.js';
import { detectFormats } from './format-detection.js';
import { readNumberIn, withoutTextMarker, type NumberFormat } from './numbers.js';
import { sampleOf, type Sample } from './sample.js';
import { symbolColumnOf } from './symbol-column.js';

export interface CsvSchema extends Sample {
  readonly kind: CsvKind | 'candles';
  readonly stampCell: TimestampCell;
  readonly dates: DateFormat;
  readonly numbers: NumberFormat;
  /** Of times without an offset. */
  readonly timeZone: string;
  readonly symbolColumn: number | undefined;
  symbolOf(cells: readonly string[]): string;
  /** For each series, if the file says which futures contract its prices are of. */
  readonly contractReaders: readonly (ContractReader | undefined)[];
  /** Whether daily rows are passed on as they arrive. */
  readonly isStreamed: boolean;
}

const UTC_NAME = /^(utc|gmt)[ _]?time$|[ _(](utc|gmt)\)?$/i;
/** Prices may dip below zero, but returns do half the time. */
const MOST_NEGATIVE_FRACTION = 0.2;

function kindOf(
  { layout }: Sample,
  stamps: readonly { symbol: string; stamp: Timestamp }[],
  contracts: ContractReader | undefined,
): CsvSchema['kind'] {
  if (layout.kind === 'returns') return layout.kind;
  if (layout.kind === 'bars') return isIntraday(stamps) ? 'candles' : 'bars';
  if (stamps.length > 0 && stamps.every(({ stamp }) => stamp.clockMs === undefined)) return 'bars';
  const days = new Set(stamps.map(({ stamp }) => stamp.day));
  // Only a bar can carry the return across a change of contract.
  if (contracts?.hasOthers && isIntraday(stamps)) return 'candles';
  return (layout.isNative && !contracts) || isIntraday(stamps) || days.size < 2 ? 'ticks' : 'bars';
}

/** Columns that no name declares to be prices may be returns. */
function holdsReturns(
  { source, layout, rows }: Sample,
  numbers: NumberFormat,
  options: ReadOptions,
): boolean {
  const isUnnamed = (column = -1): boolean => roleOf(layout.names[column] ?? '') !== 'close';
  const columns = layout.series.flatMap(({ columns: { close, price, open } }) =>
    open === undefined && isUnnamed(close ?? price) ? (close ?? price ?? []) : [],
  );
  const figures = rows
    .slice(0, 300)
    .flatMap(({ cells }) => columns.map((column) => readNumberIn(cells[column] ?? '', numbers)));
  const known = figures.filter((figure) => !Number.isNaN(figure));
  if (layout.isNative || known.filter((figure) => figure < 0).length <= MOST_NEGATIVE_FRACTION * known.length)
    return false;
  if (options.returnUnit !== 'auto') return true;
  const remedy = 'if they are log returns, give --return-unit fraction or --return-unit percent';
  throw lineError(source.path, rows[0].line, `the figures are too often negative to be prices; ${remedy}`);
}

export async function detectSchema(
  source: LookAhead,
  layout: CsvLayout,
  options: ReadOptions,
): Promise<CsvSchema> {
  const { keys, names } = layout;
  const { isLive, ...sample } = await sampleOf(source, layout, options);
  const cells = sample.rows.map((row) => row.cells);

  const hasTimes = (layout.isNative && layout.kind === 'ticks') || timesFitDates(keys, cells);
  const exact = hasTimes ? exactCell(keys, cells) : dateCell(keys);
  const symbolColumn = symbolColumnOf(sample, exact, options.log);
  const fallback = options.symbol ?? symbolFromName(source.path);
  const cleaned = layout.isNative ? (cell: string): string => cell : withoutTextMarker;
  const symbolOf = (row: readonly string[]): string =>
    symbolColumn === undefined ? fallback : cleaned(row[symbolColumn] ?? '');

  // Where no date repeats the rows are days, and a column of times beside it does not matter.
  const datesRepeat = (): boolean =>
    new Set(cells.map((row) => `${symbolOf(row)},${dateCell(keys)(row)}`)).size < cells.length;
  const stampCell = layout.kind === 'ticks' || (hasTimes && datesRepeat()) ? exact : dateCell(keys);
  const { dates, numbers } = await detectFormats(sample, stampCell, options);
  const stamps = cells.flatMap((row) => {
    const stamp = dates.read(stampCell(row));
    return stamp === undefined ? [] : [{ symbol: symbolOf(row), stamp }];
  });
  const isReturns = holdsReturns(sample, numbers, options);
  const dated = cells.map((row) => ({ cells: row, day: dates.read(stampCell(row))?.day }));
  const contracts = isReturns ? [] : contractColumns(names, { ...keys, symbol: symbolColumn }, dated);
  const contractReaders = layout.series.map(({ columns: { close, price, bid } }) =>
    contractReader(names, contracts, close ?? price ?? bid, numbers),
  );
  const kind = isReturns ? 'returns' : kindOf(sample, stamps, contractReaders[0]);
  const [first, last] = [
    stamps.at(0)?.stamp.day ?? 0,
    stamps.findLast(({ symbol }) => symbol === stamps[0].symbol)?.stamp.day ?? 0,
  ];
  if (kind === 'ticks' && last < first)
    options.log.warn(
      `${displayName(source.path)}: its ticks seem to run newest first; they are not sorted, and those of a day that has closed are rejected`,
    );
  const saysUtc = [keys.date, keys.time].some((column) => UTC_NAME.test(names[column ?? -1] ?? ''));
  return {
    ...sample,
    kind,
    stampCell,
    dates,
    numbers,
    timeZone: saysUtc && (!layout.isNative || options.timeZone === '') ? 'UTC' : options.timeZone,
    symbolColumn,
    symbolOf,
    contractReaders,
    isStreamed:
      isLive && !contractReaders.some(Boolean) && options.streaming === true && layout.kind !== 'ticks',
  };
}
