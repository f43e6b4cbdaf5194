import type { FilterState } from './filter-state.js';
import { LiveFilter } from './live-filter.js';
import type { StandardisedDays } from './standardised-days.js';

/** In place of a day's index: the market is shut, so nothing moves and the filter waits. */
export const SHUT = -1;

/** Each path's log return over the horizon. `draws[path * horizonDays + step]` is an index into `days`, or `SHUT`. */
export function pathReturns(
  start: FilterState,
  days: StandardisedDays,
  draws: Int32Array,
  horizonDays: number,
): Float64Array {
  const { shocks } = days;
  if (!Number.isInteger(horizonDays) || horizonDays < 1 || draws.length % horizonDays !== 0)
    throw new RangeError(`${draws.length} draws are no whole number of paths of ${horizonDays} days`);
  if (days.gaps.length !== shocks.length || days.ranges.length !== shocks.length)
    throw new RangeError('the days must have as many gaps and ranges as shocks');

  const filter = new LiveFilter(start, start.mostVolatility);
  const returns = new Float64Array(draws.length / horizonDays);
  for (let path = 0, at = 0; path < returns.length; path++) {
    filter.reset();
    for (let stepsLeft = horizonDays - 1; stepsLeft >= 0; stepsLeft--) {
      const index = draws[at++];
      if (index === SHUT) continue;
      if (index < 0 || index >= shocks.length)
        throw new RangeError(`the draw ${index} is none of the ${shocks.length} days`);
      filter.draw(days, index);
      returns[path] += filter.day.logReturn;
      if (stepsLeft > 0) filter.step();
    }
    if (!Number.isFinite(returns[path]))
      throw new RangeError('the filter state or the days hold a figure that is not finite');
  }
  return returns;
}
