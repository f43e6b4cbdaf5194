// The columns of a symbol's closed days. A new one goes at the end of the list, and is NaN on days stored without it.
import { cell, type RollingTable } from './rolling-table.js';

export const DAY_COLUMNS = ['day', 'open', 'high', 'low', 'close', 'previousClose', 'logReturn'] as const;
export type DayColumn = (typeof DAY_COLUMNS)[number];

/** Row n of a symbol's days holds its nth return. Row 0 has none, nor a previous close: both are NaN. */
export type ClosedDay = Readonly<Record<DayColumn, number>>;

export const DAY = Object.fromEntries(DAY_COLUMNS.map((name, index) => [name, index])) as ClosedDay;

/** Field by field, as a loop is several times slower. The type makes sure that none is left out. */
export function dayIn(days: RollingTable, row: number): ClosedDay {
  return {
    day: cell(days, row, DAY.day),
    open: cell(days, row, DAY.open),
    high: cell(days, row, DAY.high),
    low: cell(days, row, DAY.low),
    close: cell(days, row, DAY.close),
    previousClose: cell(days, row, DAY.previousClose),
    logReturn: cell(days, row, DAY.logReturn),
  };
}

/** Each column takes the field of its name, from `derived` if that has it. It is NaN if neither does. */
export function pushDay(
  days: RollingTable,
  given: Partial<ClosedDay>,
  derived: Partial<ClosedDay> = {},
): void {
  for (const name of DAY_COLUMNS) days.values.push(derived[name] ?? given[name] ?? NaN);
}
