import type { Law } from '../distributions/law.js';
import { andersonDarling, andersonDarlingTail } from '../numerics/anderson-darling.js';

const TAIL_SHARE = 0.1;

/** A² of the standardised residuals' probability integral transforms. */
export function wholeCalibration(law: Law, standardised: Float64Array): number {
  return andersonDarling(standardised.map((z) => law.cdf(z)).sort());
}

/** The same integral over the outer tenth of each side only. */
export function tailCalibration(law: Law, standardised: Float64Array): number {
  const [lowerEdge, upperEdge] = [law.quantile(TAIL_SHARE), law.quantile(1 - TAIL_SHARE)];
  const lower: number[] = [];
  const upper: number[] = [];
  for (let t = 0; t < standardised.length; t++) {
    const z = standardised[t];
    if (z < lowerEdge) lower.push(law.cdf(z));
    else if (z > upperEdge) upper.push(1 - law.cdf(z));
  }
  const score = (tail: number[]): number =>
    andersonDarlingTail(Float64Array.from(tail).sort(), standardised.length, TAIL_SHARE);
  return score(lower) + score(upper);
}
