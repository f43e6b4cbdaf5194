// Reading and extending a symbol's closed days.
import { carryForward } from '../../market/corporate-actions.js';
import type { Bar } from '../../market/messages.js';
import type { Day } from '../../market/time.js';
import { seriesOfDays, type ReturnSeries } from '../../models/series.js';
import { screenedDay } from './absurd-prices.js';
import { DAY, dayIn, pushDay, type ClosedDay } from './day-columns.js';
import { cell, endRow, type RollingTable } from './rolling-table.js';
import { newSymbolState, type SymbolState } from './state.js';

export function closedDay({ days }: Pick<SymbolState, 'days'>, row: number): ClosedDay {
  return dayIn(days, row);
}

/** What the models see of the rows from one up to, but not including, another. */
export function seriesOf(days: RollingTable, from: number, to: number): ReturnSeries {
  if (from < days.firstRow || to > endRow(days))
    throw new RangeError(`rows ${from} to ${to} are not all held`);
  return seriesOfDays(to - from, (index) => screenedDay(days, from + index));
}

/** Bars that no engine holds, in ascending order of their days. */
export function daysOfBars(bars: readonly Bar[]): RollingTable {
  const state = newSymbolState('');
  for (const bar of bars) appendDay(state, bar);
  return state.days;
}

export function seriesOfBars(bars: readonly Bar[]): ReturnSeries {
  const days = daysOfBars(bars);
  return seriesOf(days, Math.min(1, bars.length), endRow(days));
}

/** The row of the last closed day, which is also the count of returns. -1 before any. */
export function lastRow(state: SymbolState): number {
  return endRow(state.days) - 1;
}

export function dayAt({ days }: Pick<SymbolState, 'days'>, row: number): Day {
  return cell(days, row, DAY.day);
}

export function lastClosedDay(state: SymbolState): Day {
  return state.days.values.length === 0 ? -Infinity : dayAt(state, lastRow(state));
}

/** The last close on the footing of a later day, or NaN before any. */
export function previousCloseFor(state: SymbolState, day: Day): number {
  if (state.days.values.length === 0) return NaN;
  return carryForward(cell(state.days, lastRow(state), DAY.close), lastClosedDay(state), day, state.actions);
}

export function firstHeldDay(state: SymbolState): Day {
  return state.days.values.length === 0 ? -Infinity : dayAt(state, state.days.firstRow);
}

/** The first row held that is of this day or a later one. One past the last if there is none. */
export function firstRowFrom(state: SymbolState, day: Day): number {
  let row = lastRow(state);
  while (row >= state.days.firstRow && dayAt(state, row) >= day) row--;
  return row + 1;
}

export function findDay(state: SymbolState, day: Day): ClosedDay | undefined {
  const row = firstRowFrom(state, day);
  return row <= lastRow(state) && dayAt(state, row) === day ? closedDay(state, row) : undefined;
}

export function appendDay(state: SymbolState, bar: Bar): void {
  const { day, close, logReturn } = bar;
  let previousClose = previousCloseFor(state, day);
  if (logReturn !== undefined && logReturn !== Math.log(close / previousClose)) {
    const price = (previousClose = close * Math.exp(-logReturn));
    // A series that begins with a return gets the day before it as row 0.
    if (lastRow(state) < 0)
      pushDay(state.days, { day: day - 1, open: price, high: price, low: price, close: price });
  }
  pushDay(state.days, bar, { previousClose, logReturn: logReturn ?? Math.log(close / previousClose) });
}
