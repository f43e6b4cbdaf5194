// McNeil and Frey, "Estimation of Tail-Related Risk Measures for Heteroscedastic Financial Time Series" (2000).
import { mean, sampleVariance } from '../../numerics/moments.js';
import { seededRandom } from '../../numerics/random.js';
import { normalCdf } from '../../numerics/special.js';
import { simulatedPValue } from '../monte-carlo.js';
import type { EsRecord } from '../record.js';
import { NO_EVIDENCE, tooShortIf, type TestResult } from '../result.js';

const LEAST_TELLING_HITS = 5;
/** Residuals that differ by less than this differ by rounding alone. */
const LEAST_VARIANCE = 1e-24;

function tRatio(values: Float64Array): number {
  return mean(values) / Math.sqrt(sampleVariance(values) / values.length);
}

/**
 * Are the losses beyond VaR greater than ES on average? One-sided, by a bootstrap of the t ratio.
 * Residuals are scaled by ES where the paper has volatility, which figures made elsewhere do not come with.
 */
export function mcNeilFrey({ loss, es, hitDays }: EsRecord, seed: number): TestResult {
  const residuals = Float64Array.from(hitDays, (day) => loss[day] / es[day] - 1);
  const hits = residuals.length;
  if (hits < 2 || sampleVariance(residuals) < LEAST_VARIANCE) return NO_EVIDENCE;
  const statistic = tRatio(residuals);
  const centre = mean(residuals);
  const random = seededRandom(seed);
  const resample = new Float64Array(hits);
  const pValue = simulatedPValue(statistic, () => {
    for (let i = 0; i < hits; i++) resample[i] = residuals[random.below(hits)] - centre;
    return tRatio(resample);
  });
  return {
    statistic,
    pValue,
    asymptoticPValue: normalCdf(-statistic),
    ...tooShortIf(hits < LEAST_TELLING_HITS),
  };
}
