// The rows from which a format is detected: as many as fit in memory, or for a live input as few as will do.
import { toNumber } from '../../../market/fields.js';
import { epochToMs, parseDay, parseIsoTime } from '../../../market/time.js';
import { rowCells } from './cells.js';
import type { CsvLayout } from './csv-layout.js';
import type { Line } from '../containers/lines.js';
import type { LookAhead } from '../containers/look-ahead.js';
import type { ReadOptions } from '../read-options.js';
import { dateCell, exactCell } from '../dates/timestamp-columns.js';
import { parseTimestamp } from '../dates/timestamps.js';

export interface SampleRow {
  readonly line: number;
  readonly cells: readonly string[];
}

export interface Sample {
  readonly source: LookAhead;
  readonly layout: CsvLayout;
  /** The held lines that are rows. */
  readonly rows: readonly SampleRow[];
}

export function sampleRows(lines: readonly Line[], layout: CsvLayout): SampleRow[] {
  const { separator, width, lastHeaderLine, headerTexts } = layout;
  return lines.flatMap(({ line, text }) => {
    if (line <= lastHeaderLine || headerTexts.includes(text)) return [];
    const cells = rowCells(text, separator, width, width - 1);
    return typeof cells === 'object' ? [{ line, cells }] : [];
  });
}

/** With this many rows, detection does not wait for more from a pipe. */
export const ENOUGH_ROWS = 20;

/** Whether it is written as a message would be. One such row shows the format, where one odd row may be a mistake. */
function isPlainRow({ cells }: SampleRow, { kind, keys, series }: CsvLayout): boolean {
  const stamp = cells[(kind === 'ticks' ? keys.time : keys.date) ?? -1] ?? '';
  const read =
    kind === 'ticks' ? (parseIsoTime(stamp, 'UTC') ?? epochToMs(toNumber(stamp))) : parseDay(stamp);
  const hasComma = Object.values({ ...series[0].columns, volume: -1 }).some((column) =>
    cells[column]?.includes(','),
  );
  return (read !== undefined || (kind === 'returns' && keys.date === undefined)) && !hasComma;
}

/** Ticks, and native daily rows on their way into `run`, must flow while their pipe is open. */
function isLiveInput(
  layout: CsvLayout,
  rows: readonly SampleRow[],
  { streaming = false }: ReadOptions,
): boolean {
  const cells = rows.map((row) => row.cells);
  const isDateAlone = (cell: string): boolean => {
    const written = parseTimestamp(cell);
    return written !== undefined && written.clockMs === undefined;
  };
  if (layout.kind === 'ticks') return !cells.map(exactCell(layout.keys, cells)).every(isDateAlone);
  const dates = cells.map(dateCell(layout.keys));
  const isNativeDate = (date: string): boolean =>
    parseDay(date) !== undefined || parseTimestamp(date) === undefined;
  const isNewestFirst = dates.length > 2 && dates.slice(1).every((date, i) => date < dates[i]);
  return streaming && layout.isNative && dates.some(isNativeDate) && !isNewestFirst;
}

export async function sampleOf(
  source: LookAhead,
  layout: CsvLayout,
  options: ReadOptions,
): Promise<Sample & { isLive: boolean }> {
  let first: SampleRow[];
  do first = sampleRows(source.held.slice(0, 100), layout);
  while (
    source.held.length < 100 &&
    first.length < ENOUGH_ROWS &&
    !first.some((row) => isPlainRow(row, layout)) &&
    (await source.holdMore())
  );
  const isLive = isLiveInput(layout, first, options);
  if (!isLive) await source.holdAllThatFits();
  return { source, layout, rows: sampleRows(source.held, layout), isLive };
}
