import { mean } from './moments.js';

/** At lags 0 to `lags`, about the sample mean, each with n in the denominator. */
export function autocovariances(values: Float64Array, lags: number): number[] {
  const centre = mean(values);
  return Array.from({ length: lags + 1 }, (_, lag) => {
    let sum = 0;
    for (let t = lag; t < values.length; t++) sum += (values[t] - centre) * (values[t - lag] - centre);
    return sum / values.length;
  });
}
