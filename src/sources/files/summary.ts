// The line that says how a file was read.
import type { CsvLayout } from './csv/csv-layout.js';
import type { CsvSchema } from './csv/schema.js';
import { displayName } from './paths.js';
import type { Container, ReadOptions } from './read-options.js';

export interface RowCounts {
  textLines: number;
  empty: number;
  filler: number;
  /** Flat rows on days when the market is shut. */
  shut: number;
  /** Rows of other contracts than the one that is followed. */
  otherContracts: number;
  /** Changes of contract whose return was taken within one contract. */
  rolls: number;
  repeated: number;
  outOfHours: number;
  /** Bars of which only the close could be used. */
  partial: number;
  candles: number;
  /** Days that lack an adjusted close at either end. */
  unadjusted: number;
  isSorted: boolean;
  isAdjusted: boolean;
}

export function emptyRowCounts(): RowCounts {
  const skipped = {
    textLines: 0,
    empty: 0,
    filler: 0,
    shut: 0,
    otherContracts: 0,
    repeated: 0,
    outOfHours: 0,
  };
  return { ...skipped, partial: 0, rolls: 0, candles: 0, unadjusted: 0, isSorted: false, isAdjusted: false };
}

const SEPARATOR_NAMES: Readonly<Record<string, string>> = {
  ',': 'commas',
  ';': 'semicolons',
  '\t': 'tabs',
  '|': 'bars',
  ' ': 'spaces',
};
const ROLE_NAMES: Readonly<Record<string, string>> = { adjustedClose: 'adj_close', logReturn: 'log_return' };
const MOST_SHOWN_CHARACTERS = 40;

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

export function textFormat(
  { layers, isWorkbook, encoding = 'utf-8' }: Container,
  separator?: string,
): string {
  const text = isWorkbook
    ? []
    : [encoding.toUpperCase(), ...(separator ? [`separated by ${SEPARATOR_NAMES[separator]}`] : [])];
  return [...layers, ...text].join(', ');
}

function columnsIn({ layout, symbolColumn, kind }: CsvSchema): string {
  const { keys, series, names } = layout;
  const used = Object.entries({ ...keys, symbol: symbolColumn, ...series[0].columns }).filter(
    (entry): entry is [string, number] => entry[1] !== undefined,
  );
  const labels = used.map(([role, column]) => {
    const isLast = role === 'price' || role === 'close';
    const own =
      isLast && kind !== 'ticks' ? (kind === 'returns' ? 'log_return' : 'close') : (ROLE_NAMES[role] ?? role);
    const typed = (names[column] ?? '').slice(0, MOST_SHOWN_CHARACTERS);
    return typed.toLowerCase() === own
      ? own
      : `${own}=${typed === '' ? `#${column + 1}` : JSON.stringify(typed)}`;
  });
  const more = series.length > 1 ? `, and the like for ${counted(series.length - 1, 'more symbol')}` : '';
  return `${names.length === 0 ? 'no header, ' : ''}columns ${labels.join(' ')}${more}`;
}

function kindIn(
  { kind, timeZone }: CsvSchema,
  { market, symbolMarkets, returnUnit }: ReadOptions,
  counts: RowCounts,
): string {
  if (kind === 'returns') return returnUnit === 'percent' ? 'log returns in percent' : 'log returns';
  if (kind !== 'candles') return kind === 'bars' ? 'daily bars' : 'ticks';
  const hours = symbolMarkets.length > 0 ? "each symbol's market" : `the market ${market}`;
  const zone = timeZone === '' ? '' : ` (times without an offset in ${timeZone})`;
  return `${counted(counts.candles, 'intraday candle')} rolled up into the days of ${hours}${zone}`;
}

/** Undefined if nothing was skipped. */
export function skippedIn({ titleLines }: CsvLayout, counts: RowCounts): string | undefined {
  const skips: [number, string, string?][] = [
    [titleLines + counts.textLines, 'line', ' of text'],
    [counts.empty, 'row', ' without prices'],
    [counts.filler, 'filler row'],
    [counts.shut, 'flat row', ' on days when the market is shut'],
    [counts.otherContracts, 'row', ' of other contracts than the nearest'],
    [counts.repeated, 'repeated row'],
    [counts.outOfHours, 'candle', ' outside trading hours'],
  ];
  const texts = skips
    .filter(([count]) => count > 0)
    .map(([count, noun, rest = '']) => counted(count, noun) + rest);
  return texts.length > 0 ? `skipped ${texts.join(', ')}` : undefined;
}

export function summaryOf(file: CsvSchema, options: ReadOptions, counts = emptyRowCounts()): string {
  const { source, layout, dates, numbers } = file;
  const hasAdjusted = layout.series[0].columns.adjustedClose !== undefined;
  const gaps = counts.unadjusted > 0 ? `, but for ${counted(counts.unadjusted, 'day')} without one` : '';
  const parts = [
    `read as ${kindIn(file, options, counts)}`,
    textFormat(source.container, layout.separator),
    file.rows.some(({ cells }) => cells.join().includes('\uFFFD')) &&
      'some bytes are not text in that encoding, and --encoding names another',
    columnsIn(file),
    (layout.keys.date ?? layout.keys.time) !== undefined && `dates written ${dates.description}`,
    `decimal ${numbers.mark}`,
    counts.isSorted && 'the rows were not oldest first, and were sorted by date',
    hasAdjusted &&
      (counts.isAdjusted
        ? `each bar is adjusted by the adjusted close${gaps}`
        : 'prices as they stand, not by adj_close'),
    counts.rolls > 0 && `${counted(counts.rolls, 'change')} of contract kept out of the returns`,
    counts.partial > 0 &&
      `${counted(counts.partial, 'row')} with part of a range, of which the close alone counts`,
    skippedIn(layout, counts),
  ];
  return `${displayName(source.path)}: ${parts.filter((part) => typeof part === 'string').join('; ')}`;
}
