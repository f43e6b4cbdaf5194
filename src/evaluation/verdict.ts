import type { Assessment } from './assess.js';
import { dueExceedances } from './record.js';
import type { TestResult } from './result.js';

const SIGNIFICANCE = 0.05;

function rejects(test: TestResult | undefined): boolean {
  return test !== undefined && test.pValue < SIGNIFICANCE && !test.tooShort;
}

/** What is wrong, in plain words. It asks only a few of the tests, as one of many nearly always rejects. */
export function faultsOf({ tests, exceedances, days }: Assessment, level: number): string[] {
  const faults: string[] = [];
  // Being exact, the binomial test can convict on a sample that is too short to acquit.
  if (tests.binomial.pValue < SIGNIFICANCE)
    faults.push(`too ${exceedances > dueExceedances(days, level) ? 'many' : 'few'} exceedances`);
  if (rejects(tests.ind)) faults.push('exceedances not independent');
  if (faults.length === 0 && rejects(tests.cc)) faults.push('count and timing fail together');
  if (rejects(tests.mcNeilFrey)) faults.push('ES too low');
  return faults;
}
