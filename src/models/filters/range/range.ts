// σ ← omega + alpha a + gammaDown [e < 0] |e| + gammaUp [e > 0] |e| + beta σ + phi q, with q ← 0.98 q + 0.02 a,
// where a is the day's Garman-Klass volatility with the opening jump.
import { mean, meanSquare } from '../../../numerics/moments.js';
import type { Filter, FilterGiven } from '../../parts.js';

export const SLOW_DECAY = 0.98;
const SLOW_START_DAYS = 20;

function dailyRanges({ series: { returns, gaps, ranges }, fittedDays }: FilterGiven): {
  daily: Float64Array;
  factor: number;
} {
  const daily = new Float64Array(gaps.length);
  for (let t = 0; t < daily.length; t++) daily[t] = Math.sqrt(gaps[t] * gaps[t] + ranges[t] * ranges[t]);
  const fitted = returns.subarray(0, fittedDays);
  // Ranges sampled from few trades run low, so they are scaled to the variance of the returns.
  const factor = Math.sqrt(meanSquare(fitted, mean(fitted)) / meanSquare(daily.subarray(0, fittedDays))) || 1;
  for (let t = 0; t < daily.length; t++) daily[t] *= factor;
  return { daily, factor };
}

export const rangeFilter: Filter = {
  parameters: [
    { name: 'omega', lower: 1e-4, upper: 10, scalePower: 1 },
    ...['alpha', 'gammaDown', 'gammaUp'].map((name) => ({ name, lower: 0, upper: 3 })),
    { name: 'beta', lower: 0, upper: 0.999 },
    { name: 'phi', lower: 0, upper: 3 },
  ],
  constraints: [],
  starts: [
    [
      [0.02, 0.08, 0.04, 0.01, 0.85, 0.04],
      [0.05, 0.2, 0.06, 0.02, 0.6, 0.15],
      [0.2, 0.2, 0.06, 0.02, 0.3, 0.3],
    ],
  ],

  inputs(given) {
    const { daily } = dailyRanges(given);
    const slow = new Float64Array(daily.length);
    for (let t = 0, average = mean(daily.subarray(0, SLOW_START_DAYS)); t < slow.length; t++)
      slow[t] = average = SLOW_DECAY * average + (1 - SLOW_DECAY) * daily[t];
    return [daily, slow];
  },

  run(
    [omega, alpha, gammaDown, gammaUp, beta, phi],
    { residuals, volatilities, presampleVariance, inputs: [daily, slow] },
  ) {
    let volatility = (volatilities[0] = Math.sqrt(presampleVariance));
    for (let t = 0; t < residuals.length; t++) {
      const slope = gammaUp - (gammaUp + gammaDown) * Number(residuals[t] < 0);
      volatility = omega + alpha * daily[t] + slope * residuals[t] + phi * slow[t] + beta * volatility;
      volatilities[t + 1] = volatility;
    }
  },

  launch: ([omega, alpha, gammaDown, gammaUp, beta, phi], { volatilities, inputs: [, slow] }, given) => ({
    kind: 'range',
    omega,
    alpha,
    gammaDown,
    gammaUp,
    beta,
    phi,
    rangeFactor: dailyRanges(given).factor,
    slowRange: slow[slow.length - 1],
    volatility: volatilities[slow.length],
  }),

  backpropagate(
    [, , gammaDown, gammaUp, beta],
    { residuals, volatilities, inputs: [daily, slow] },
    byVolatility,
    byResidual,
  ) {
    let [carried, byOmega, byAlpha, byDown, byUp, byBeta, byPhi] = [0, 0, 0, 0, 0, 0, 0];
    for (let t = residuals.length - 2; t >= 0; t--) {
      carried = byVolatility[t + 1] + beta * carried;
      const negative = Number(residuals[t] < 0);
      byOmega += carried;
      byAlpha += carried * daily[t];
      byDown -= carried * residuals[t] * negative;
      byUp += carried * residuals[t] * (1 - negative);
      byBeta += carried * volatilities[t];
      byPhi += carried * slow[t];
      byResidual[t] += carried * (gammaUp - (gammaUp + gammaDown) * negative);
    }
    return {
      byParams: [byOmega, byAlpha, byDown, byUp, byBeta, byPhi],
      byPresampleVariance: (byVolatility[0] + beta * carried) / (2 * volatilities[0]),
    };
  },
};
