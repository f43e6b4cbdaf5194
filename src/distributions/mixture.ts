import { normalCdf, normalLogDensity, normalQuantile } from '../numerics/special.js';
import type { Law } from './law.js';

/** Normal laws whose weights sum to 1. Stored in fits and forecasts. */
export type Mixture = readonly {
  readonly weight: number;
  readonly mean: number;
  readonly deviation: number;
}[];

const TOLERANCE = 1e-12;
const MOST_STEPS = 100;

function cdf(mixture: Mixture, z: number): number {
  let sum = 0;
  for (const { weight, mean, deviation } of mixture) sum += weight * normalCdf((z - mean) / deviation);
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
function quantile(mixture: Mixture, probability: number): number {
  const score = normalQuantile(probability);
  if (!Number.isFinite(score)) return score;
  const own = mixture.map(({ mean, deviation }) => mean + deviation * score);
  let [low, high] = [Math.min(...own), Math.max(...own)];
  let z = (low + high) / 2;
  for (let step = 0; step < MOST_STEPS && high - low > TOLERANCE; step++) {
    const below = cdf(mixture, z);
    if (below < probability) low = z;
    else high = z;
    const next = z + (Math.log(probability / below) * below) / Math.exp(logDensity(mixture, z));
    if (Math.abs(next - z) < TOLERANCE) return next;
    z = next > low && next < high ? next : (low + high) / 2;
  }
  return z;
}

/** The integral of z over the outcomes below an edge. */
function partialMean(mixture: Mixture, edge: number): number {
  let sum = 0;
  for (const { weight, mean, deviation } of mixture) {
    const score = (edge - mean) / deviation;
    sum += weight * (mean * normalCdf(score) - deviation * Math.exp(normalLogDensity(score)));
  }
  return sum;
}

export function mixtureLaw(mixture: Mixture): Law {
  // The upper tail is the mirror's lower one, where small probabilities keep their digits.
  const mirror = mixture.map((component) => ({ ...component, mean: -component.mean }));
  return {
    logDensity: (z) => logDensity(mixture, z),
    cdf: (z) => cdf(mixture, z),
    quantile: (p) => (p <= 0.5 ? quantile(mixture, p) : -quantile(mirror, 1 - p)),
    lowerTailMean: (p) => partialMean(mixture, quantile(mixture, p)) / p,
    upperTailMean: (p) => -partialMean(mirror, quantile(mirror, p)) / p,
  };
}

/** Each component's mean weight and first two moments over many mixtures, which keeps their mean and variance. */
export function averageMixture(mixtures: readonly Mixture[]): Mixture {
  return mixtures[0].flatMap((_, m) => {
    let [total, first, second] = [0, 0, 0];
    for (const { weight, mean, deviation } of mixtures.map((mixture) => mixture[m])) {
      total += weight;
      first += weight * mean;
      second += weight * (mean * mean + deviation * deviation);
    }
    const mean = first / total;
    const deviation = Math.sqrt(second / total - mean * mean);
    return total > 0 ? [{ weight: total / mixtures.length, mean, deviation }] : [];
  });
}
