import { binomialMasses, massBetween } from '../numerics/binomial.js';
import type { VarRecord } from './record.js';
import type { TestResult } from './result.js';

export const CLUSTER_DAYS = 10;

/**
 * The exceedances on a record's last days, and the exact chance of at least as many. Christoffersen's test sees
 * only those on consecutive days, and its p-value is far off with the few that a year has.
 */
export function recentCluster({ loss, hitDays, level }: VarRecord): TestResult {
  const days = Math.min(CLUSTER_DAYS, loss.length);
  const hits = hitDays.filter((day) => day >= loss.length - days).length;
  return { statistic: hits, pValue: massBetween(binomialMasses(days, 1 - level), hits) };
}
