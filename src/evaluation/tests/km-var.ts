// Kerkhof and Melenberg, "Backtesting for Risk-Based Regulatory Capital" (2004).
import { binomialMasses, massBetween } from '../../numerics/binomial.js';
import { normalLogDensity, normalQuantile } from '../../numerics/special.js';
import { boundedPit, normalScore } from '../normal-score.js';
import { dueExceedances, type PitRecord } from '../record.js';
import { tooShortUnlessDue, twoSided, twoSidedNormal, type TestResult } from '../result.js';

/** The VaR of the normal scores against the normal law's. Positive when risk was understated. */
export function kmVar(record: PitRecord): TestResult {
  const { level, tailPit } = record;
  const days = tailPit.length;
  const rank = Math.ceil(dueExceedances(days, level));
  const rankedPit = boundedPit(tailPit.toSorted()[rank - 1]);
  const quantile = normalQuantile(1 - level);
  const standardError = Math.sqrt((level * (1 - level)) / days) / Math.exp(normalLogDensity(quantile));
  const statistic = (quantile - normalScore(rankedPit)) / standardError;
  // The kth least of n uniforms is below u just when k or more of them are.
  const masses = binomialMasses(days, rankedPit);
  return {
    statistic,
    pValue: twoSided(massBetween(masses, 0, rank - 1), massBetween(masses, rank)),
    asymptoticPValue: twoSidedNormal(statistic),
    ...tooShortUnlessDue(record),
  };
}
