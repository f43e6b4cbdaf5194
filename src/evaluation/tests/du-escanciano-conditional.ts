// Du and Escanciano, "Backtesting Expected Shortfall: Accounting for Tail Risk" (2017).
import { seededRandom } from '../../numerics/random.js';
import { chiSquareSurvival } from '../../numerics/special.js';
import { dayShuffler, simulatedPValue } from '../monte-carlo.js';
import type { PitRecord } from '../record.js';
import { NO_EVIDENCE, tooShortIf, type TestResult } from '../result.js';
import { cumulativeViolation } from './du-escanciano.js';

const LAGS = 5;
const LEAST_TELLING_HITS = 5;

/** Box and Pierce's statistic about a known mean, for a series that is zero but for these values on the given days. */
function portmanteauOf(
  values: Float64Array,
  days: number,
  centre: number,
): (valueDays: ArrayLike<number>) => number {
  const series = new Float64Array(days + LAGS);
  const sum = values.reduce((total, value) => total + value, 0);
  const variance =
    values.reduce((total, value) => total + value * (value - 2 * centre), 0) / days + centre ** 2;
  return (valueDays) => {
    for (let i = 0; i < values.length; i++) series[valueDays[i]] = values[i];
    let squares = 0;
    let unpaired = 0;
    for (let lag = 1; lag <= LAGS; lag++) {
      let products = 0;
      for (let i = 0; i < values.length; i++) products += values[i] * series[valueDays[i] + lag];
      unpaired += series[lag - 1] + series[days - lag];
      const covariance = (products - centre * (2 * sum - unpaired)) / (days - lag) + centre ** 2;
      squares += (covariance / variance) ** 2;
    }
    for (let i = 0; i < values.length; i++) series[valueDays[i]] = 0;
    return days * squares;
  };
}

/** Do days deep in the tail follow one another? The p-value is from moving them to random days. */
export function duEscancianoConditional(record: PitRecord, seed: number): TestResult {
  const violations = record.tailPit.map((pit) => cumulativeViolation(pit, record.level));
  const days = violations.length;
  const tailDays = [...violations.keys()].filter((day) => violations[day] > 0);
  if (tailDays.length < 2 || days <= 2 * LAGS) return NO_EVIDENCE;
  const values = violations.filter((violation) => violation > 0);
  const portmanteau = portmanteauOf(values, days, (1 - record.level) / 2);
  const statistic = portmanteau(tailDays);
  if (!Number.isFinite(statistic)) return NO_EVIDENCE;
  const shuffled = dayShuffler(days, tailDays.length, seededRandom(seed));
  const pValue = simulatedPValue(statistic, () => portmanteau(shuffled()));
  return {
    statistic,
    pValue,
    asymptoticPValue: chiSquareSurvival(statistic, LAGS),
    ...tooShortIf(tailDays.length < LEAST_TELLING_HITS),
  };
}
