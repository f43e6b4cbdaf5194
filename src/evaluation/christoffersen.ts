// Christoffersen, "Evaluating Interval Forecasts" (1998).
import { InputError } from '../errors.js';
import { chiSquareSurvival } from '../numerics/special.js';
import { dueExceedances } from './record.js';
import type { TestResult } from './result.js';

export interface ChristoffersenTests {
  /** Unconditional coverage: are there as many exceedances as promised? */
  readonly uc: TestResult;
  /** Independence: does one exceedance make another more or less likely the next day? */
  readonly ind: TestResult;
  /** Conditional coverage: both at once. */
  readonly cc: TestResult;
}

/** With 0 ln 0 = 0. */
function bernoulliLogLikelihood(hits: number, misses: number, rate = hits / (hits + misses)): number {
  return (hits > 0 ? hits * Math.log(rate) : 0) + (misses > 0 ? misses * Math.log1p(-rate) : 0);
}

/** Tests a record of consecutive days on which VaR at this level, such as 0.99, was or was not exceeded. */
export function christoffersen(exceeded: readonly boolean[], level: number): ChristoffersenTests {
  if (!(level > 0 && level < 1)) throw new InputError(`level ${level} is not between 0 and 1`);
  const days = exceeded.length;
  const hits = exceeded.filter(Boolean).length;
  const transitions = [0, 0, 0, 0];
  for (let t = 1; t < days; t++) transitions[2 * Number(exceeded[t - 1]) + Number(exceeded[t])]++;
  const [n00, n01, n10, n11] = transitions;

  const uc =
    2 * (bernoulliLogLikelihood(hits, days - hits) - bernoulliLogLikelihood(hits, days - hits, 1 - level));
  const markov = bernoulliLogLikelihood(n01, n00) + bernoulliLogLikelihood(n11, n10);
  const ind = 2 * (markov - bernoulliLogLikelihood(n01 + n11, n00 + n10));
  const tooShort = dueExceedances(days, level) < 1;
  const result = (statistic: number, degrees: number): TestResult => ({
    statistic: Math.max(0, statistic),
    pValue: chiSquareSurvival(statistic, degrees),
    ...(tooShort && { tooShort }),
  });
  return { uc: result(uc, 1), ind: result(ind, 1), cc: result(uc + ind, 2) };
}
