// Anderson and Darling, "A Test of Goodness of Fit" (1954).
import { andersonDarling, andersonDarlingSurvival } from '../../numerics/anderson-darling.js';
import { tooShortIf, type TestResult } from '../result.js';

const LEAST_TELLING_DAYS = 20;

/** A² of the PIT against the uniform law. */
export function uniformity(pit: Float64Array): TestResult {
  const statistic = andersonDarling(pit.toSorted());
  return {
    statistic,
    pValue: andersonDarlingSurvival(statistic),
    ...tooShortIf(pit.length < LEAST_TELLING_DAYS),
  };
}
