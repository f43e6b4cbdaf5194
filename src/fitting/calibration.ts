import type { Law } from '../distributions/law.js';
import { andersonDarling, andersonDarlingTail } from '../numerics/anderson-darling.js';

const TAIL_SHARE = 0.1;

export type Ranking = Pick<Law, 'cdf' | 'quantile'>;

/** For a sample that has been through its days' own cdfs. */
export const UNIFORM: Ranking = { cdf: (pit) => pit, quantile: (probability) => probability };

/** A² of the standardised residuals' probability integral transforms. */
export function wholeCalibration(law: Ranking, standardised: Float64Array): number {
  return andersonDarling(standardised.map((z) => law.cdf(z)).sort());
}

/** Scratch space: the lower tail fills it from the front, and the upper from the back. */
let tails = new Float64Array(0);

/** The same integral over the outer tenth of each side only. */
export function tailCalibration(law: Ranking, standardised: Float64Array): number {
  const days = standardised.length;
  if (tails.length < days) tails = new Float64Array(days);
  const lowerEdge = law.quantile(TAIL_SHARE);
  const upperEdge = law.quantile(1 - TAIL_SHARE);
  let lowerEnd = 0;
  let upperStart = days;
  for (let t = 0; t < days; t++) {
    const z = standardised[t];
    if (z < lowerEdge) tails[lowerEnd++] = law.cdf(z);
    else if (z > upperEdge) tails[--upperStart] = 1 - law.cdf(z);
  }
  const score = (tail: Float64Array): number => andersonDarlingTail(tail.sort(), days, TAIL_SHARE);
  return score(tails.subarray(0, lowerEnd)) + score(tails.subarray(upperStart, days));
}
