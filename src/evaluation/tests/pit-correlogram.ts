// Diebold, Gunther and Tay, "Evaluating Density Forecasts" (1998).
import { autocovariances } from '../../numerics/autocovariance.js';
import { mean } from '../../numerics/moments.js';
import { chiSquareSurvival } from '../../numerics/special.js';
import { NO_EVIDENCE, tooShortIf, type TestResult } from '../result.js';

const LAGS = 20;
const LEAST_TELLING_DAYS = 5 * LAGS;
/** A series that varies less than this varies by rounding alone. */
const LEAST_VARIANCE = 1e-24;

export interface CorrelogramResult extends TestResult {
  /** At lags 1 to 20. Empty if there are too few days, or the series never varies. */
  readonly autocorrelations: readonly number[];
}

/** The correlogram of a power of the PIT less its mean, with Ljung and Box's test that it is zero. */
export function pitCorrelogram(pit: Float64Array, power: number): CorrelogramResult {
  const days = pit.length;
  const centre = mean(pit);
  const powers = pit.map((value) => (value - centre) ** power);
  const [variance, ...covariances] = autocovariances(powers, LAGS);
  if (days <= LAGS || variance < LEAST_VARIANCE) return { ...NO_EVIDENCE, autocorrelations: [] };
  const autocorrelations = covariances.map((covariance) => covariance / variance);
  const statistic =
    days * (days + 2) * autocorrelations.reduce((sum, rho, i) => sum + rho ** 2 / (days - i - 1), 0);
  return {
    statistic,
    pValue: chiSquareSurvival(statistic, LAGS),
    autocorrelations,
    ...tooShortIf(days < LEAST_TELLING_DAYS),
  };
}
