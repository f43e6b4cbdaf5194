import { binomialMasses } from '../../numerics/binomial.js';
import type { VarRecord } from '../record.js';
import { tooShortUnlessDue, type TestResult } from '../result.js';

/** Exact and two-sided: the chance of any count that is no likelier than the one seen. */
export function binomial(record: VarRecord): TestResult {
  const hits = record.hitDays.length;
  const masses = binomialMasses(record.loss.length, 1 - record.level);
  const likeliest = masses[hits] * (1 + 1e-7);
  let chance = 0;
  for (let count = 0; count < masses.length; count++) if (masses[count] <= likeliest) chance += masses[count];
  return { statistic: hits, pValue: Math.min(1, chance), ...tooShortUnlessDue(record) };
}
