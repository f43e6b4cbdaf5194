// One symbol's cells in one row, as a bar.
import { isSymbol, shown, toNumber, type Fields } from '../../../market/fields.js';
import type { Message, Refusal } from '../../../market/messages.js';
import { readMessage } from '../../../market/parse-message.js';
import { formatDay, type Day } from '../../../market/time.js';
import { isMissing } from '../csv/cells.js';
import type { Columns } from '../csv/csv-layout.js';
import { numberField, readNumberIn, withoutScale, type NumberFormat } from '../csv/numbers.js';
import type { CsvSchema } from '../csv/schema.js';

export interface BarCells {
  readonly message: Message | Refusal;
  readonly fields: Fields;
  /** NaN where the row has none. */
  readonly volume: number;
  readonly adjustedClose: number;
  /** Whether it has no prices at all, as on a holiday. */
  readonly isEmpty: boolean;
  /** Whether it lacks part of its range, so that only the close counts. */
  readonly isPartial: boolean;
}

interface Place {
  readonly symbol: string;
  /** Undefined if the date cannot be read. */
  readonly day: Day | undefined;
  readonly isPercent: boolean;
}

function invalid(detail: string, symbol?: string): Refusal {
  return { type: 'refusal', reason: 'invalid-field', detail, ...(isSymbol(symbol) && { symbol }) };
}

/** A return as a bar at a placeholder price. */
function readReturn(symbol: string, date: string, text: string, isPercent: boolean): Message | Refusal {
  const logReturn = isPercent ? toNumber(text) / 100 : text;
  if (Number.isFinite(toNumber(text)))
    return readMessage({ type: 'bar', symbol, date, close: 1, logReturn }, '');
  const hint = text.endsWith('%') ? '; give --return-unit percent for percentages' : '';
  return invalid(`log_return ${shown(text)} is not a number${hint}`);
}

/** A side that is no price stands as the close, so that a blank one makes the row a row without prices. */
function quoteFields(bid: string, ask: string, numbers: NumberFormat): Readonly<Record<string, string>> {
  const unusable = [bid, ask].find((cell) => !(readNumberIn(cell, numbers) > 0));
  if (unusable !== undefined) return { close: numberField(unusable, numbers) };
  return { bid: numberField(bid, numbers), ask: numberField(ask, numbers) };
}

export function barIn(
  cells: readonly string[],
  columns: Columns,
  { symbol, day, isPercent }: Place,
  file: CsvSchema,
): BarCells {
  const { numbers } = file;
  const cell = (column = -1): string => cells[column] ?? '';
  const date = day === undefined ? file.stampCell(cells) : formatDay(day);
  const range = [cell(columns.open), cell(columns.high), cell(columns.low)].filter(
    (each) => !isMissing(each),
  );
  const [open, high, low] = range.map((each) => numberField(each, numbers));
  const lastColumn = columns.close ?? columns.price ?? columns.logReturn;
  const closing =
    lastColumn === undefined
      ? quoteFields(cell(columns.bid), cell(columns.ask), numbers)
      : { close: numberField(isPercent ? cell(lastColumn).replace(/\s?%$/, '') : cell(lastColumn), numbers) };
  const last = closing.close ?? closing.bid;

  const isReturn = file.kind === 'returns';
  const fields = isReturn
    ? { symbol, date, log_return: last }
    : range.length === 3
      ? { type: 'bar', symbol, date, open, high, low, ...closing }
      : { type: 'bar', symbol, date, ...closing };
  const read = isReturn ? readReturn(symbol, date, last, isPercent) : readMessage(fields, '');
  const isMisdated = day === undefined && date !== '';
  const message = isMisdated
    ? invalid(`date ${shown(date)} is not a date written ${file.dates.description}`, symbol)
    : read;
  return {
    message,
    fields,
    volume: readNumberIn(withoutScale(cell(columns.volume)), { ...numbers, hasGroups: true }),
    adjustedClose: readNumberIn(cell(columns.adjustedClose), numbers),
    isEmpty: isMissing(last) && range.length === 0 && (day !== undefined || isMissing(date)),
    isPartial: range.length % 3 !== 0 && message.type === 'bar',
  };
}
