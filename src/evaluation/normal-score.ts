import { normalQuantile } from '../numerics/special.js';

/** The gap between 1 and the number before it. Both tails are cut there, so the two sides are treated alike. */
const LEAST_PIT = 2 ** -53;

export function boundedPit(pit: number): number {
  return Math.min(1 - LEAST_PIT, Math.max(LEAST_PIT, pit));
}

/** Φ⁻¹(PIT), which is standard normal under a correct forecast. */
export function normalScore(pit: number): number {
  return normalQuantile(boundedPit(pit));
}
