import { readsRanges, type ModelParts } from '../../models/parts.js';
import { seriesOfReturns, sliceSeries, type ReturnSeries } from '../../models/series.js';
import type { Rules } from '../context.js';
import { DAY } from '../state/day-columns.js';
import { seriesOf } from '../state/days.js';
import { columnOf, endRow, type RollingTable } from '../state/rolling-table.js';
import type { ActiveFit, SymbolState } from '../state/state.js';
import { firstRowNeeded } from './schedule.js';

type Schedule = Pick<Rules, 'window' | 'refitEvery'>;

/** Only a fit kept past its turn, as later ones were refused, began before this row. */
export function firstFilteredRow(rules: Schedule, state: SymbolState, row: number): number {
  return Math.max(1, state.days.firstRow, firstRowNeeded(row, rules));
}

/** For each fit in effect at this row's close, the days that it filters, which end with that row. */
export function filteredSeries(
  rules: Schedule,
  state: SymbolState,
  row: number,
): (active: ActiveFit) => ReturnSeries {
  const firstRow = firstFilteredRow(rules, state, row);
  let days: ReturnSeries | undefined;
  return (active) => {
    days ??= seriesOf(state.days, firstRow, row + 1);
    return sliceSeries(days, Math.max(0, active.firstRow - firstRow), days.returns.length);
  };
}

/** A fit's window. Ranges cost three logarithms a day, so a model that reads none gets none. */
export function windowSeries(
  { filter }: ModelParts,
  days: RollingTable,
  firstRow: number,
  lastRow: number,
): ReturnSeries {
  if (firstRow < days.firstRow || lastRow >= endRow(days))
    throw new RangeError(`the window of rows ${firstRow} to ${lastRow} is not all held`);
  return readsRanges(filter)
    ? seriesOf(days, firstRow, lastRow + 1)
    : seriesOfReturns(columnOf(days, DAY.logReturn, firstRow, lastRow + 1));
}
