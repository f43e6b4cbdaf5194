import type { Assessment } from './assess.js';
import { dueExceedances } from './record.js';
import { SIGNIFICANCE, rejects } from './result.js';

/** What is wrong, in plain words. It uses only a few of the tests, because one of many would nearly always reject. */
export function faultsOf({ tests, exceedances, days }: Assessment, level: number): string[] {
  const faults: string[] = [];
  // The binomial test is exact, so its rejection counts even on a short sample.
  if (tests.binomial.pValue < SIGNIFICANCE)
    faults.push(`too ${exceedances > dueExceedances(days, level) ? 'many' : 'few'} exceedances`);
  if (rejects(tests.ind)) faults.push('exceedances not independent');
  if (faults.length === 0 && rejects(tests.cc)) faults.push('count and timing fail together');
  if (rejects(tests.mcNeilFrey)) faults.push('ES too low');
  return faults;
}
