import type { Parameter } from '../distributions/law.js';
import type { Vector } from '../numerics/linear-algebra.js';
import { mean } from '../numerics/moments.js';
import type { Mean } from './parts.js';

/** Whether 1 − Σ wᵢ xⁱ has all its roots outside the unit circle, by the Levinson recursion in reverse. */
function isStable(weights: Vector): boolean {
  for (let order = weights.length; order > 0; order--) {
    const [current, last] = [weights, weights[order - 1]];
    if (Math.abs(last) >= 1) return false;
    weights = current
      .slice(0, -1)
      .map((weight, i) => (weight + last * current[order - 2 - i]) / (1 - last * last));
  }
  return true;
}

function lagParameters(prefix: string, count: number): Parameter[] {
  const bound = count === 1 ? 0.999 : Infinity;
  return Array.from({ length: count }, (_, i) => ({
    name: `${prefix}${i + 1}`,
    lower: -bound,
    upper: bound,
  }));
}

/** r = mu + Σ arᵢ r₋ᵢ + Σ maⱼ e₋ⱼ + e, with returns and residuals of 0 before the first day. */
export function armaMean(arLags: number, maLags: number): Mean {
  return {
    parameters: [
      { name: 'mu', lower: -Infinity, upper: Infinity, scalePower: 1 },
      ...lagParameters('ar', arLags),
      ...lagParameters('ma', maLags),
    ],
    start: (returns) => [mean(returns), ...new Array<number>(arLags + maLags).fill(0)],
    admits: (params) =>
      isStable(params.slice(1, 1 + arLags)) && isStable(params.slice(1 + arLags).map((weight) => -weight)),

    run(params, returns, residuals) {
      const mu = params[0];
      for (let t = 0; ; t++) {
        let expected = mu;
        for (let lag = 1; lag <= arLags && lag <= t; lag++) expected += params[lag] * returns[t - lag];
        for (let lag = 1; lag <= maLags && lag <= t; lag++)
          expected += params[arLags + lag] * residuals[t - lag];
        if (t === returns.length) return expected;
        residuals[t] = returns[t] - expected;
      }
    },

    backpropagate(params, returns, residuals, byResidual) {
      const byParams = params.map(() => 0);
      let byMu = 0;
      for (let t = returns.length - 1; t >= 0; t--) {
        const byExpected = -byResidual[t];
        byMu += byExpected;
        for (let lag = 1; lag <= arLags && lag <= t; lag++) byParams[lag] += byExpected * returns[t - lag];
        for (let lag = 1; lag <= maLags && lag <= t; lag++) {
          byParams[arLags + lag] += byExpected * residuals[t - lag];
          byResidual[t - lag] += byExpected * params[arLags + lag];
        }
      }
      byParams[0] = byMu;
      return byParams;
    },

    launch(params, returns, residuals) {
      const [mu, ar, ma] = [params[0], params.slice(1, 1 + arLags), params.slice(1 + arLags)];
      const fromPast = (weights: Vector, past: Float64Array, step: number): number =>
        weights.slice(step).reduce((sum, weight, i) => sum + weight * (past.at(-1 - i) ?? 0), 0);
      const ahead = Array.from(
        { length: Math.max(1, arLags, maLags) },
        (_, step) => (step === 0 ? mu : 0) + fromPast(ar, returns, step) + fromPast(ma, residuals, step),
      );
      return { mu, ar, ma, ahead };
    },
  };
}

export const zeroMean: Mean = {
  parameters: [],
  start: () => [],
  admits: () => true,
  run(_params, returns, residuals) {
    residuals.set(returns);
    return 0;
  },
  backpropagate: () => [],
  launch: () => ({ mu: 0, ar: [], ma: [], ahead: [0] }),
};
