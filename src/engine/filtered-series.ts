import { sliceSeries, type ReturnSeries } from '../models/series.js';
import type { Rules } from './context.js';
import { seriesOf } from './days.js';
import { firstRowNeeded } from './schedule.js';
import type { ActiveFit, SymbolState } from './state.js';

/** For each fit in effect at this row's close, the days that it filters, which end with that row. */
export function filteredSeries(
  rules: Pick<Rules, 'window' | 'refitEvery'>,
  state: SymbolState,
  row: number,
): (active: ActiveFit) => ReturnSeries {
  const firstRow = Math.max(1, state.days.firstRow, firstRowNeeded(row, rules));
  const days = seriesOf(state.days, firstRow, row + 1);
  // Only a fit kept past its turn, as later ones were refused, began before the days that are still needed.
  return (active) => sliceSeries(days, Math.max(0, active.firstRow - firstRow), days.returns.length);
}
