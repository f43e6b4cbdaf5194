import type { Vector } from '../numerics/linear-algebra.js';
import { minimise, type Minimum } from '../numerics/minimise.js';
import type { Likelihood } from './likelihood.js';

/** In log-likelihood units. The DEM/GBP benchmark's fifth digit needs it this small. */
const TOLERANCE = 1e-10;
/** A start this far below the best maximum so far is not worth a search of its own. */
const HOPELESS_GAP = 25;

/** Searches from the best start of each of the filter's groups, as the likelihood can have several maxima. */
export function maximiseLikelihood(likelihood: Likelihood): Minimum {
  const { model, family, returns, objective, region } = likelihood;
  const { tolerance = TOLERANCE } = family;
  const meanStart = model.mean.start(returns);
  const bestOf = (points: Minimum[]): Minimum => points.reduce((a, b) => (b.value < a.value ? b : a));
  const startAt = (filterStart: Vector): Minimum => {
    const x = [...meanStart, ...filterStart, ...family.start];
    return { x, value: objective(x) };
  };
  const starts = model.filter.starts
    .map((group) => bestOf(group.map(startAt)))
    .sort((a, b) => a.value - b.value);

  let best = minimise(objective, starts[0].x, region, tolerance);
  for (const start of starts.slice(1)) {
    if (start.value > starts[0].value + HOPELESS_GAP) break;
    const found = minimise(objective, start.x, region, tolerance);
    // The same maximum found again must not win by a rounding error, which the price scale would decide.
    if (found.value < best.value - 1e-6) best = found;
  }
  return best;
}
