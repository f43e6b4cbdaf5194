// Diebold and Mariano, "Comparing Predictive Accuracy" (1995).
import { autocovariances } from '../../numerics/autocovariance.js';
import { mean, meanSquare } from '../../numerics/moments.js';
import { NO_EVIDENCE, twoSidedNormal, type TestResult } from '../result.js';

/** A variance below this fraction of the differences' mean square is rounding error. */
const LEAST_VARIANCE_SHARE = 1e-20;

/** Have two models' daily scores the same mean? Negative when the first scores lower, which is better. */
export function dieboldMariano(first: Float64Array, second: Float64Array): TestResult {
  const differences = first.map((score, day) => score - second[day]);
  const days = differences.length;
  // Newey and West's variance, with their rule for the number of lags.
  const lags = Math.floor(4 * (days / 100) ** (2 / 9));
  const variance = autocovariances(differences, lags).reduce(
    (sum, covariance, lag) => sum + 2 * (1 - lag / (lags + 1)) * covariance,
  );
  if (variance <= LEAST_VARIANCE_SHARE * meanSquare(differences)) return NO_EVIDENCE;
  const statistic = mean(differences) / Math.sqrt(variance / days);
  return { statistic, pValue: twoSidedNormal(statistic) };
}
