import { normalCdf, normalLogDensity } from './special.js';

const REACH = 8;
const NODES_PER_UNIT = 64;
export const NODE_STEP = 1 / NODES_PER_UNIT;
const POINTS = Float64Array.from(
  { length: 2 * REACH * NODES_PER_UNIT + 2 },
  (_, i) => i / NODES_PER_UNIT - REACH,
);
const VALUES = POINTS.map(normalCdf);
const SLOPES = POINTS.map((x) => Math.exp(normalLogDensity(x)) / NODES_PER_UNIT);

/** By cubic Hermite interpolation, to nine decimals, and six digits in the lower tail. For searches that need it millions of times. */
export function quickNormalCdf(x: number): number {
  if (!(Math.abs(x) < REACH)) return normalCdf(x);
  const position = (x + REACH) * NODES_PER_UNIT;
  const i = Math.floor(position);
  const u = position - i;
  const rise = VALUES[i + 1] - VALUES[i];
  return VALUES[i] + u * (rise + (1 - u) * ((1 - u) * (SLOPES[i] - rise) + u * (rise - SLOPES[i + 1])));
}

/** The cdf at the last node below x. Beyond the nodes it is out by under 1e-15. */
export function steppedNormalCdf(x: number): number {
  return VALUES[x > -REACH ? (x < REACH ? ((x + REACH) * NODES_PER_UNIT) | 0 : VALUES.length - 1) : 0];
}
