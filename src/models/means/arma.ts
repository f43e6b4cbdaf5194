import type { Parameter } from '../../distributions/law.js';
import { laggedProduct } from '../../numerics/autocovariance.js';
import { zeros, type Vector } from '../../numerics/linear-algebra.js';
import { mean } from '../../numerics/moments.js';
import type { Mean } from '../parts.js';
import { MeanStepper } from './stepper.js';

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
      const [mu, ar, ma] = [params[0], params.slice(1, 1 + arLags), params.slice(1 + arLags)];
      return new MeanStepper({ mu, ar, ma, ahead: [mu] }).run(returns, residuals);
    },

    backpropagate(params, returns, residuals, byResidual) {
      const days = returns.length;
      // Once each residual's derivative includes its effect on the later ones, every lag is a plain sum.
      for (let t = days - 1; t > 0 && maLags > 0; t--) {
        for (let lag = 1; lag <= maLags && lag <= t; lag++)
          byResidual[t - lag] -= byResidual[t] * params[arLags + lag];
      }
      const byParams = zeros(params.length);
      byParams[0] = -days * mean(byResidual);
      for (let lag = 1; lag <= arLags; lag++) byParams[lag] = -laggedProduct(byResidual, returns, lag);
      for (let lag = 1; lag <= maLags; lag++)
        byParams[arLags + lag] = -laggedProduct(byResidual, residuals, lag);
      return byParams;
    },
  };
}

export const zeroMean: Mean = {
  parameters: [],
  start: () => [],
  admits: () => true,
  run(_params, returns, residuals) {
    residuals.set(returns);
    return { mu: 0, ar: [], ma: [], ahead: [0] };
  },
  backpropagate: () => [],
};
