// Sums of Gaussian kernels of one width. Distances are in units of that width.

/** A kernel whose log weight is this far below the nearest one's is left out. */
const NEGLIGIBLE_LOG_WEIGHT = 20;
const BOX_WIDTH = 0.5;
/** With the two distances below, these lose less than the kernels that are left out. */
const TERMS = 12;
const MOST_NEAREST_DISTANCE = 2;
const REACH = 7.25;

/** The index of the first centre that is at least y, or of the last centre. */
function firstFrom(sorted: Float64Array, y: number): number {
  let [low, high] = [0, sorted.length - 1];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle] < y) low = middle + 1;
    else high = middle;
  }
  return low;
}

function nearestDistance(sorted: Float64Array, y: number): number {
  const above = firstFrom(sorted, y);
  return Math.min(Math.abs(sorted[above] - y), Math.abs(sorted[Math.max(0, above - 1)] - y));
}

/** ln Σ exp(−½ (y − centre)²), term by term. It stays finite however far y is from every centre. */
export function logGaussianSum(sorted: Float64Array, y: number): number {
  const nearest = 0.5 * nearestDistance(sorted, y) ** 2;
  const reach = Math.sqrt(2 * (nearest + NEGLIGIBLE_LOG_WEIGHT));
  let sum = 0;
  for (let i = firstFrom(sorted, y - reach); i < sorted.length && sorted[i] <= y + reach; i++)
    sum += Math.exp(nearest - 0.5 * (y - sorted[i]) * (y - sorted[i]));
  return Math.log(sum) - nearest;
}

/**
 * The same at many points. A box of neighbouring centres shares one exponential, times the Taylor series of
 * exp(distance × offset) about its middle.
 */
export function logGaussianSums(sorted: Float64Array): (y: number) => number {
  const middles: number[] = [];
  const series: number[] = [];
  for (let i = 0; i < sorted.length; i++) {
    if (i === 0 || sorted[i] > middles[middles.length - 1] + BOX_WIDTH / 2) {
      middles.push(sorted[i] + BOX_WIDTH / 2);
      for (let k = 0; k < TERMS; k++) series.push(0);
    }
    const offset = sorted[i] - middles[middles.length - 1];
    let term = Math.exp(-0.5 * offset * offset);
    for (let k = 0; k < TERMS; k++) {
      series[series.length - TERMS + k] += term;
      term *= offset / (k + 1);
    }
  }

  return (y) => {
    if (!(nearestDistance(sorted, y) < MOST_NEAREST_DISTANCE)) return logGaussianSum(sorted, y);
    let sum = 0;
    for (let box = 0; box < middles.length; box++) {
      const distance = y - middles[box];
      if (Math.abs(distance) > REACH) continue;
      let polynomial = 0;
      for (let k = TERMS - 1; k >= 0; k--) polynomial = polynomial * distance + series[box * TERMS + k];
      sum += Math.exp(-0.5 * distance * distance) * polynomial;
    }
    return Math.log(sum);
  };
}
