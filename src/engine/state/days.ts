// Reading and extending a symbol's closed days.
import { carryForward } from '../../market/corporate-actions.js';
import type { Bar } from '../../market/messages.js';
import type { DayRange } from '../../market/range-volatility.js';
import type { Day } from '../../market/time.js';
import { seriesOfDays, type ReturnSeries } from '../../models/series.js';
import { cell, endRow, type RollingTable } from './rolling-table.js';
import { DAY, newSymbolState, type SymbolState } from './state.js';

export interface ClosedDay extends DayRange {
  readonly day: Day;
  readonly logReturn: number;
}

function dayIn(days: RollingTable, row: number): ClosedDay {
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

export function closedDay({ days }: Pick<SymbolState, 'days'>, row: number): ClosedDay {
  return dayIn(days, row);
}

/** What the models see of the rows from one up to, but not including, another. */
export function seriesOf(days: RollingTable, from: number, to: number): ReturnSeries {
  if (from < days.firstRow || to > endRow(days))
    throw new RangeError(`rows ${from} to ${to} are not all held`);
  return seriesOfDays(to - from, (index) => dayIn(days, from + index));
}

/** The same for bars that no engine holds, in ascending order of their days. */
export function seriesOfBars(bars: readonly Bar[]): ReturnSeries {
  const state = newSymbolState('');
  for (const bar of bars) appendDay(state, bar);
  return seriesOf(state.days, Math.min(1, bars.length), endRow(state.days));
}

/** The row of the last closed day, which is also the count of returns. -1 before any. */
export function lastRow(state: SymbolState): number {
  return endRow(state.days) - 1;
}

export function lastClosedDay(state: SymbolState): Day {
  return state.days.values.length === 0 ? -Infinity : cell(state.days, lastRow(state), DAY.day);
}

/** The last close on the footing of a later day, or NaN before any. */
export function previousCloseFor(state: SymbolState, day: Day): number {
  if (state.days.values.length === 0) return NaN;
  return carryForward(cell(state.days, lastRow(state), DAY.close), lastClosedDay(state), day, state.actions);
}

export function findDay(state: SymbolState, day: Day): ClosedDay | undefined {
  for (let row = lastRow(state); row >= state.days.firstRow && cell(state.days, row, DAY.day) >= day; row--) {
    if (cell(state.days, row, DAY.day) === day) return closedDay(state, row);
  }
  return undefined;
}

export function appendDay(state: SymbolState, { day, open, high, low, close, logReturn }: Bar): void {
  let previousClose = previousCloseFor(state, day);
  if (logReturn !== undefined && logReturn !== Math.log(close / previousClose)) {
    previousClose = close * Math.exp(-logReturn);
    // A series that begins with a return gets the day before it as row 0.
    if (lastRow(state) < 0)
      state.days.values.push(day - 1, ...new Array<number>(4).fill(previousClose), NaN, NaN);
  }
  state.days.values.push(
    day,
    open,
    high,
    low,
    close,
    previousClose,
    logReturn ?? Math.log(close / previousClose),
  );
}
