// Filters carried from close to close, in memory only. Stepping a day gives the same digits as filtering afresh from
// the fit's first day, so a process that has to start again from the stored days makes the same forecasts.
import type { Prediction } from '../../models/fitted.js';
import type { ModelParts } from '../../models/parts.js';
import { filterStateOf } from '../../models/simulation/filter-state-of.js';
import type { FilterState } from '../../models/simulation/filter-state.js';
import { LiveFilter } from '../../models/simulation/live-filter.js';
import { screenedDay } from '../state/absurd-prices.js';
import type { ActiveFit, SymbolState } from '../state/state.js';
import { windowSeries } from './filtered-series.js';

interface Carried {
  readonly filter: LiveFilter;
  /** The last that it has been through. */
  row: number;
}

/** Whoever changes rows must rewind the filters, or replace every active fit. */
const carriedFilters = new WeakMap<ActiveFit, Carried>();

/** Starts a fit's filter from its state at the end of its window. */
export function carryFrom(active: ActiveFit, filterState: FilterState): Carried {
  const carried = { filter: new LiveFilter(filterState), row: active.lastRow };
  carriedFilters.set(active, carried);
  return carried;
}

/** Before the days from this row on are filtered again. */
export function rewindFilter(active: ActiveFit, fromRow: number): void {
  const carried = carriedFilters.get(active);
  if (fromRow <= active.lastRow) carriedFilters.delete(active);
  else if (carried && fromRow <= carried.row) {
    carried.filter.reset();
    carried.row = active.lastRow;
  }
}

/** The forecast at this row's close, of a fit whose whole window is still held. */
export function carriedPrediction(
  model: ModelParts,
  active: ActiveFit,
  state: SymbolState,
  row: number,
): Prediction {
  const { fit, firstRow, lastRow } = active;
  let carried = carriedFilters.get(active);
  if (carried === undefined || carried.row > row)
    carried = carryFrom(
      active,
      filterStateOf(model, fit, windowSeries(model, state.days, firstRow, lastRow)),
    );
  while (carried.row < row) carried.filter.advance(screenedDay(state.days, ++carried.row));
  return carried.filter.prediction();
}
