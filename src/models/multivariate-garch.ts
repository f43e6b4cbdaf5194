// σᵢ² ← omegaᵢ + Σⱼ alphaᵢⱼ rⱼ² + Σⱼ betaᵢⱼ σⱼ², with no means and independent normal shocks: the second extension in
// Lepeltier, "Evaluating density forecasts" (2021).
import type { Matrix, Vector } from '../numerics/linear-algebra.js';

export interface CrossWeights {
  readonly omega: Vector;
  readonly alpha: Matrix;
  readonly beta: Matrix;
}

/** Each series' variance on each day and the one after the last. Before the first, r² and σ² are both `presample`. */
export function crossVariances(
  { omega, alpha, beta }: CrossWeights,
  returns: readonly Float64Array[],
  presample: Vector,
): Float64Array[] {
  const days = returns[0].length;
  const variances = returns.map(() => new Float64Array(days + 1));
  for (let t = 0; t <= days; t++) {
    for (let i = 0; i < returns.length; i++) {
      let variance = omega[i];
      for (let j = 0; j < returns.length; j++) {
        variance +=
          t === 0
            ? (alpha[i][j] + beta[i][j]) * presample[j]
            : alpha[i][j] * returns[j][t - 1] ** 2 + beta[i][j] * variances[j][t - 1];
      }
      variances[i][t] = variance;
    }
  }
  return variances;
}
