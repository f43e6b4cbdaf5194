// Filters carried from close to close, in memory only. Stepping a day gives the same digits as filtering afresh from
// the fit's first day, so a process that has to start again from the stored days makes the same forecasts.
import type { Prediction } from '../models/fitted.js';
import { Follower } from '../models/forward/follower.js';
import { launchOf } from '../models/forward/launch-of.js';
import type { Launch } from '../models/forward/launch.js';
import type { ModelParts } from '../models/parts.js';
import { closedDay } from './days.js';
import { windowSeries } from './filtered-series.js';
import type { ActiveFit, SymbolState } from './state.js';

interface Carried {
  readonly follower: Follower;
  /** The last that it has been through. */
  row: number;
}

/** Rows change only when history is put before them, and that replaces every active fit. */
const carriedFilters = new WeakMap<ActiveFit, Carried>();

/** Starts a fit's filter from the launch at the end of its window. */
export function carryFrom(active: ActiveFit, launch: Launch): Carried {
  const carried = { follower: new Follower(launch), row: active.lastRow };
  carriedFilters.set(active, carried);
  return carried;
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
    carried = carryFrom(active, launchOf(model, fit, windowSeries(model, state.days, firstRow, lastRow)));
  while (carried.row < row) carried.follower.advance(closedDay(state, ++carried.row));
  return carried.follower.prediction();
}
