// Du and Escanciano, "Backtesting Expected Shortfall: Accounting for Tail Risk" (2017).
import { binomialMasses } from '../../numerics/binomial.js';
import { uniformSumSurvival } from '../../numerics/uniform-sum.js';
import type { PitRecord } from '../record.js';
import { tooShortUnlessDue, twoSided, twoSidedNormal, type TestResult } from '../result.js';

/** How far into the tail a day went: 0 up to VaR, and uniform on (0, 1) beyond it if the forecast is right. */
export function cumulativeViolation(tailPit: number, level: number): number {
  return Math.max(0, 1 - tailPit / (1 - level));
}

/** The unconditional test, positive when risk was understated. The p-value is exact, and needs no simulation. */
export function duEscanciano(record: PitRecord): TestResult {
  const days = record.tailPit.length;
  const tail = 1 - record.level;
  let sum = 0;
  for (let day = 0; day < days; day++) sum += cumulativeViolation(record.tailPit[day], record.level);
  const statistic = (sum - (days * tail) / 2) / Math.sqrt(days * tail * (1 / 3 - tail / 4));
  const above = uniformSumSurvival(sum, binomialMasses(days, tail));
  return {
    statistic,
    pValue: twoSided(1 - above, sum > 0 ? above : 1),
    asymptoticPValue: twoSidedNormal(statistic),
    ...tooShortUnlessDue(record),
  };
}
