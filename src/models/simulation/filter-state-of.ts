import { filterReturns, type Fit } from '../fitted.js';
import type { ModelParts } from '../parts.js';
import type { ReturnSeries } from '../series.js';
import type { FilterState } from './filter-state.js';

/** Where a model stands after the last day of a series that begins on the fit's first. */
export function filterStateOf(named: ModelParts, fit: Fit, series: ReturnSeries): FilterState {
  return filterReturns(named, fit, series).state;
}
