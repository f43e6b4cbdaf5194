import type { Vector } from '../numerics/linear-algebra.js';
import { minimise, type Minimum } from '../numerics/minimise.js';
import type { FirstOrderLikelihood } from './first-order-likelihood.js';
import type { Likelihood } from './likelihood.js';

/** In log-likelihood units. The DEM/GBP benchmark's fifth digit needs it this small. */
const TOLERANCE = 1e-10;
/** A start this far below the best maximum so far is not worth a search of its own. */
const HOPELESS_GAP = 25;
/** The same maximum found again must not win by a rounding error, which the price scale would decide. */
const LEAST_LEAD = 1e-6;

// Scoring can step over a maximum. Windows tend to have several if they are short, if a constant variance fits them
// nearly as well, or if one day lies far outside the fit.
const LEAST_SCORED_DAYS = 750;
const LEAST_LEAD_OVER_CONSTANT = 15;
const MOST_STANDARDISED_RESIDUAL = 10;

function hasOutlier(tuned: FirstOrderLikelihood, x: Vector): boolean {
  tuned.objective(x);
  const { standardised } = tuned;
  for (let t = 0; t < standardised.length; t++)
    if (Math.abs(standardised[t]) > MOST_STANDARDISED_RESIDUAL) return true;
  return false;
}

/** The best of each of the filter's groups, best first. */
function promisingStarts(likelihood: Likelihood): Vector[] {
  const { model, family, returns } = likelihood;
  const { objective } = likelihood.tuned ?? likelihood;
  const meanStart = model.mean.start(returns);
  const startAt = (filterStart: Vector): Minimum => {
    const x = [...meanStart, ...filterStart, ...family.start];
    return { x, value: objective(x) };
  };
  const starts = model.filter.starts
    .map((group) => group.map(startAt).reduce((a, b) => (b.value < a.value ? b : a)))
    .sort((a, b) => a.value - b.value);
  return starts.filter(({ value }) => !(value > starts[0].value + HOPELESS_GAP)).map(({ x }) => x);
}

/** By Fisher scoring. `isClear` if every start leads to one maximum, and nothing suggests another. */
function scoredMaxima(
  tuned: FirstOrderLikelihood,
  { region }: Likelihood,
  starts: readonly Vector[],
): { maxima: Minimum[]; isClear: boolean } {
  const maxima: Minimum[] = [];
  const guide = { curvature: tuned.curvature, known: maxima };
  for (const start of starts) maxima.push(minimise(tuned.objective, start, region, TOLERANCE, guide));
  const [{ x, value }] = maxima;
  const isClear =
    maxima.every((other) => Math.abs(other.value - value) < LEAST_LEAD) &&
    tuned.objective(tuned.withConstantVariance(x)) > value + LEAST_LEAD_OVER_CONSTANT &&
    !hasOutlier(tuned, x);
  return { maxima, isClear };
}

/** Searches from several starts, as the likelihood can have several maxima. */
export function maximiseLikelihood(likelihood: Likelihood): Minimum {
  const { family, returns, tuned, region } = likelihood;
  const { objective } = tuned ?? likelihood;
  const { tolerance = TOLERANCE } = family;
  const starts = promisingStarts(likelihood);
  const { maxima, isClear } =
    tuned !== undefined && returns.length >= LEAST_SCORED_DAYS
      ? scoredMaxima(tuned, likelihood, starts)
      : { maxima: new Array<Minimum>(), isClear: false };
  if (!isClear) for (const start of starts) maxima.push(minimise(objective, start, region, tolerance));
  return maxima.reduce((best, found) => (found.value < best.value - LEAST_LEAD ? found : best));
}
