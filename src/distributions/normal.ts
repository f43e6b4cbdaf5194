import { LOG_ROOT_TWO_PI, normalCdf, normalLogDensity, normalQuantile } from '../numerics/special.js';
import type { Law, LawFamily } from './law.js';

function upperTailMean(probability: number): number {
  return Math.exp(normalLogDensity(normalQuantile(probability))) / probability;
}

export const normalLaw: Law = {
  logDensity: normalLogDensity,
  cdf: normalCdf,
  quantile: normalQuantile,
  lowerTailMean: (probability) => -upperTailMean(probability),
  upperTailMean,
};

export const normalFamily: LawFamily = {
  parameters: [],
  start: [],
  law: () => normalLaw,
  logLikelihood(_shape, z, byZ) {
    let sumOfSquares = 0;
    for (let t = 0; t < z.length; t++) {
      sumOfSquares += z[t] * z[t];
      byZ[t] = -z[t];
    }
    return -0.5 * sumOfSquares - z.length * LOG_ROOT_TWO_PI;
  },
};
