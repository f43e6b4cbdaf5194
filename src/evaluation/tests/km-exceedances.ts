// Kerkhof and Melenberg, "Backtesting for Risk-Based Regulatory Capital" (2004).
import { dueExceedances, type VarRecord } from '../record.js';
import { tooShortUnlessDue, twoSidedNormal, type TestResult } from '../result.js';

/** Φ⁻¹(PIT) passes its quantile just when the loss passes VaR, so the count is all that this needs. */
export function kmExceedances(record: VarRecord): TestResult {
  const due = dueExceedances(record.loss.length, record.level);
  const statistic = (record.hitDays.length - due) / Math.sqrt(due * record.level);
  return { statistic, pValue: twoSidedNormal(statistic), ...tooShortUnlessDue(record) };
}
