import { cholesky, multiply, addScaled, solveCholesky, type Matrix, type Vector } from './linear-algebra.js';

export interface Prior {
  readonly centre: Vector;
  readonly precision: Matrix;
}

const ITERATIONS = 30;
const SETTLED_STEP = 1e-9;
const MOST_EXCESS = 4;

/** XᵀX, for rows of X laid end to end. */
export function crossProducts(rows: Float64Array, width: number): number[][] {
  const sums = new Float64Array(width * width);
  for (let at = 0; at < rows.length; at += width) {
    for (let i = 0; i < width; i++)
      for (let j = 0; j <= i; j++) sums[i * width + j] += rows[at + i] * rows[at + j];
  }
  return Array.from({ length: width }, (_, i) =>
    Array.from({ length: width }, (_, j) => sums[Math.max(i, j) * width + Math.min(i, j)]),
  );
}

export function linearPredictor(rows: Float64Array, row: number, weights: Vector): number {
  let sum = 0;
  for (let i = 0, at = row * weights.length; i < weights.length; i++) sum += weights[i] * rows[at + i];
  return sum;
}

/**
 * The weights w for which exp(w·x) is the mean of a non-negative target: the gamma quasi-likelihood with a log link,
 * under a Gaussian prior, by Fisher scoring. `products` is XᵀX, which is also the expected information.
 */
export function gammaRegression(
  rows: Float64Array,
  products: Matrix,
  targets: Float64Array,
  prior: Prior,
): Vector {
  const factor = cholesky(products.map((row, i) => addScaled(row, 1, prior.precision[i])));
  const width = prior.centre.length;
  let weights = prior.centre;
  for (let iteration = 0; factor !== undefined && iteration < ITERATIONS; iteration++) {
    const descent = multiply(prior.precision, addScaled(prior.centre, -1, weights));
    for (let t = 0; t < targets.length; t++) {
      const excess = targets[t] * Math.exp(-linearPredictor(rows, t, weights)) - 1;
      // Past this ratio an outlier counts by its logarithm, or one crash would make the steps diverge.
      const pull = excess > MOST_EXCESS ? MOST_EXCESS * (1 + Math.log(excess / MOST_EXCESS)) : excess;
      for (let i = 0; i < width; i++) descent[i] += pull * rows[t * width + i];
    }
    const step = solveCholesky(factor, descent);
    weights = addScaled(weights, 1, step);
    if (step.every((change) => Math.abs(change) < SETTLED_STEP)) break;
  }
  return weights;
}
