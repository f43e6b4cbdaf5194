import { normalCdf } from '../numerics/special.js';
import { dueExceedances, type VarRecord } from './record.js';

export interface TestResult {
  readonly statistic: number;
  readonly pValue: number;
  /** What the source's large-sample law gives, where `pValue` is exact or simulated instead. */
  readonly asymptoticPValue?: number;
  /** Present when the sample is too short for the p-value to mean much. */
  readonly tooShort?: true;
}

/** For a sample on which the statistic does not exist. */
export const NO_EVIDENCE: TestResult = Object.freeze({ statistic: 0, pValue: 1, tooShort: true });

/** The level of every verdict, and of the model confidence set. */
export const SIGNIFICANCE = 0.05;

export function rejects(test: Pick<TestResult, 'pValue' | 'tooShort'> | undefined): boolean {
  return test !== undefined && test.pValue < SIGNIFICANCE && !test.tooShort;
}

export function tooShortIf(isTooShort: boolean): Pick<TestResult, 'tooShort'> {
  return isTooShort ? { tooShort: true } : {};
}

export function tooShortUnlessDue({ loss, level }: VarRecord, leastDue = 1): Pick<TestResult, 'tooShort'> {
  return tooShortIf(dueExceedances(loss.length, level) < leastDue);
}

export function twoSided(lowerTail: number, upperTail: number): number {
  return Math.min(1, 2 * Math.min(lowerTail, upperTail));
}

export function twoSidedNormal(statistic: number): number {
  return Math.min(1, 2 * normalCdf(-Math.abs(statistic)));
}
