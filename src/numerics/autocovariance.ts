import { mean } from './moments.js';
import { rescaled } from './rescaled.js';

export function laggedProduct(later: Float64Array, earlier: Float64Array, lag: number): number {
  let sum = 0;
  for (let t = lag; t < later.length; t++) sum += later[t] * earlier[t - lag];
  return sum;
}

/** At lags 0 to `lags`, about the sample mean, each with n in the denominator. */
export function autocovariances(values: Float64Array, lags: number): number[] {
  const centred = rescaled(values, 1, mean(values));
  return Array.from({ length: lags + 1 }, (_, lag) => laggedProduct(centred, centred, lag) / values.length);
}
