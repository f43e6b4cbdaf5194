import { clamp } from '../numerics/clamp.js';
import { normalCdf, normalLogDensity, normalQuantile } from '../numerics/special.js';
import type { Law } from './law.js';

/** Normal laws whose weights sum to 1. Stored in forecasts. */
export type Mixture = readonly {
  readonly weight: number;
  readonly mean: number;
  readonly deviation: number;
}[];

/** Of 1 for the lower tail, and −1 for the upper. That is the mirror's lower one, where small probabilities keep their digits. */
type Sign = 1 | -1;

/** Newton's next step would be about its square. */
const LAST_STEP = 1e-8;
const MOST_STEPS = 100;
/** Beyond it a normal tail underflows. */
const MOST_SCORE = 37;

function massBelow(mixture: Mixture, sign: Sign, z: number): number {
  let sum = 0;
  for (const { weight, mean, deviation } of mixture) sum += weight * normalCdf((z - sign * mean) / deviation);
  return Math.min(1, sum);
}

function logDensity(mixture: Mixture, z: number): number {
  const terms = mixture.map(
    ({ weight, mean, deviation }) => Math.log(weight / deviation) + normalLogDensity((z - mean) / deviation),
  );
  const highest = Math.max(...terms);
  if (highest === -Infinity) return highest;
  return highest + Math.log(terms.reduce((sum, term) => sum + Math.exp(term - highest), 0));
}

/** It lies among the components' own quantiles. Newton's method on the log of the cdf, halving where that strays. */
function pointBelow(
  mixture: Mixture,
  sign: Sign,
  probability: number,
  score = normalQuantile(probability),
): number {
  if (!Number.isFinite(score)) return score;
  let [low, high, z] = [Infinity, -Infinity, 0];
  for (const { weight, mean, deviation } of mixture) {
    const own = sign * mean + deviation * score;
    low = Math.min(low, own);
    high = Math.max(high, own);
    z += weight * own;
  }
  for (let step = 0; step < MOST_STEPS && high > low; step++) {
    const below = massBelow(mixture, sign, z);
    if (below < probability) low = z;
    else high = z;
    let density = 0;
    for (const { weight, mean, deviation } of mixture)
      density += (weight / deviation) * Math.exp(normalLogDensity((z - sign * mean) / deviation));
    const next = z + (Math.log(probability / below) * below) / density;
    if (Math.abs(next - z) < LAST_STEP) return next;
    z = next > low && next < high ? next : (low + high) / 2;
  }
  return z;
}

function tailMean(mixture: Mixture, sign: Sign, probability: number): number {
  const edge = pointBelow(mixture, sign, probability);
  let sum = 0;
  for (const { weight, mean, deviation } of mixture) {
    const score = (edge - sign * mean) / deviation;
    sum += weight * (sign * mean * normalCdf(score) - deviation * Math.exp(normalLogDensity(score)));
  }
  return (sign * sum) / probability;
}

export function mixtureLaw(mixture: Mixture): Law {
  return {
    logDensity: (z) => logDensity(mixture, z),
    cdf: (z) => massBelow(mixture, 1, z),
    quantile: (p) => (p <= 0.5 ? pointBelow(mixture, 1, p) : -pointBelow(mixture, -1, 1 - p)),
    lowerTailMean: (p) => tailMean(mixture, 1, p),
    upperTailMean: (p) => tailMean(mixture, -1, p),
  };
}

/** Φ⁻¹ of a point's cdf. */
export function scoreAtPoint(mixture: Mixture, z: number): number {
  const below = massBelow(mixture, 1, z);
  const score = below <= 0.5 ? normalQuantile(below) : -normalQuantile(massBelow(mixture, -1, -z));
  return clamp(score, -MOST_SCORE, MOST_SCORE);
}

/** The inverse of `scoreAtPoint`. */
export function pointAtScore(mixture: Mixture, score: number): number {
  const [sign, lower] = [score <= 0 ? 1 : -1, -Math.min(Math.abs(score), MOST_SCORE)] as const;
  return sign * pointBelow(mixture, sign, normalCdf(lower), lower);
}
