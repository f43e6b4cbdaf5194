// Basel Committee, "Supervisory Framework for the Use of Backtesting" (1996).
import { binomialMasses, massBetween } from '../../numerics/binomial.js';
import type { VarRecord } from '../record.js';
import { tooShortUnlessDue, type TestResult } from '../result.js';

export const ZONES = ['green', 'amber', 'red'] as const;

export interface BaselResult extends TestResult {
  readonly zone: (typeof ZONES)[number];
}

const AMBER_FROM = 0.95;
const RED_FROM = 0.9999;

/** The p-value is one-sided: the chance of at least this many exceedances. */
export function basel(record: VarRecord): BaselResult {
  const hits = record.hitDays.length;
  const masses = binomialMasses(record.loss.length, 1 - record.level);
  const atMost = massBetween(masses, 0, hits);
  // Over a few days even a count of none passes the cut, and that is no fault.
  const zone = hits === 0 || atMost < AMBER_FROM ? 'green' : atMost < RED_FROM ? 'amber' : 'red';
  return { statistic: hits, pValue: massBetween(masses, hits), zone, ...tooShortUnlessDue(record) };
}
