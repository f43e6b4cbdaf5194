// Dufour, "Monte Carlo Tests with Nuisance Parameters" (2006).
import type { Random } from '../numerics/random.js';

/** So the least p-value is 0.001, and one near 0.05 has a standard error of 0.007. */
export const DRAWS = 999;
/** Once this many draws reach the statistic its p-value is over 0.1, and known to about a tenth of itself. */
const ENOUGH_REACHING = 100;

/**
 * The chance of a statistic at least this large. Ties, up to rounding, count against rejecting.
 * It stops early as in Besag and Clifford, "Sequential Monte Carlo p-Values" (1991), which keeps the size exact.
 */
export function simulatedPValue(observed: number, draw: () => number): number {
  const least = leastTying(observed);
  let reaching = 0;
  for (let drawn = 1; drawn <= DRAWS; drawn++)
    if (draw() >= least && ++reaching === ENOUGH_REACHING) return reaching / drawn;
  return (reaching + 1) / (DRAWS + 1);
}

/** The same, from draws that are already made. */
export function upperPValue(observed: number, draws: Float64Array): number {
  const least = leastTying(observed);
  let reaching = 0;
  for (const draw of draws) if (draw >= least) reaching++;
  return (reaching + 1) / (draws.length + 1);
}

function leastTying(observed: number): number {
  return observed - 1e-9 * (1 + Math.abs(observed));
}

/** The exceedances of a correct model. It draws the gaps between them, as most days have none. */
export function independentHitDays(days: number, level: number, random: Random): number[] {
  const hitDays: number[] = [];
  const logLevel = Math.log(level);
  // As an integer, a gap keeps the days fast to index with.
  const gap = (): number => Math.ceil(Math.log(random.uniform()) / logLevel) | 0;
  for (let day = gap() - 1; day < days; day += gap()) hitDays.push(day);
  return hitDays;
}

/** Each call gives `count` different days in random order, and overwrites the last answer. */
export function dayShuffler(days: number, count: number, random: Random): () => Int32Array {
  const deck = new Int32Array(days).map((_, day) => day);
  const hand = deck.subarray(0, count);
  return () => {
    for (let i = 0; i < count; i++) {
      const j = i + random.below(days - i);
      const day = deck[j];
      deck[j] = deck[i];
      deck[i] = day;
    }
    return hand;
  };
}
