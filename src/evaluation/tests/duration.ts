// Christoffersen and Pelletier, "Backtesting Value-at-Risk: A Duration-Based Approach" (2004).
import { seededRandom } from '../../numerics/random.js';
import { chiSquareSurvival } from '../../numerics/special.js';
import { dayShuffler, simulatedPValue } from '../monte-carlo.js';
import type { VarRecord } from '../record.js';
import { NO_EVIDENCE, tooShortIf, type TestResult } from '../result.js';

/** Equal gaps would send the shape to infinity. */
const MOST_SHAPE = 10;
const MOST_STEPS = 100;
const LEAST_TELLING_HITS = 5;

/** The Weibull log-likelihood with the scale profiled out and constants dropped, and its two derivatives. */
function profileAt(
  shape: number,
  logSpells: readonly number[],
  wholeSpells: number,
  meanWholeLog: number,
): { value: number; slope: number; curvature: number } {
  let sum = 0;
  let first = 0;
  let second = 0;
  for (const logSpell of logSpells) {
    const power = Math.exp(shape * logSpell);
    sum += power;
    first += power * logSpell;
    second += power * logSpell * logSpell;
  }
  return {
    value: wholeSpells * (Math.log(shape / sum) + shape * meanWholeLog),
    slope: wholeSpells * (1 / shape + meanWholeLog - first / sum),
    curvature: -wholeSpells * (1 / shape ** 2 + second / sum - (first / sum) ** 2),
  };
}

function likelihoodRatio(hitDays: ArrayLike<number>, days: number): number {
  const wholeSpells = hitDays.length - 1;
  const logSpells: number[] = [];
  for (let i = 0; i < wholeSpells; i++) logSpells.push(Math.log(hitDays[i + 1] - hitDays[i]));
  const meanWholeLog = logSpells.reduce((sum, logSpell) => sum + logSpell) / wholeSpells;
  // The spells before the first exceedance and after the last are censored.
  if (hitDays[0] > 0) logSpells.push(Math.log(hitDays[0] + 1));
  if (hitDays[wholeSpells] < days - 1) logSpells.push(Math.log(days - 1 - hitDays[wholeSpells]));

  const memoryless = profileAt(1, logSpells, wholeSpells, meanWholeLog);
  let [shape, best] = [1, memoryless];
  // Newton's method on a concave function, with steps that at most halve the shape.
  for (let step = 0; step < MOST_STEPS; step++) {
    const next = Math.min(MOST_SHAPE, Math.max(shape / 2, shape - best.slope / best.curvature));
    if (Math.abs(best.slope * (next - shape)) < 1e-10) break;
    [shape, best] = [next, profileAt(next, logSpells, wholeSpells, meanWholeLog)];
  }
  return Math.max(0, 2 * (best.value - memoryless.value));
}

/** Has the wait for the next exceedance a memory? The p-value is from moving the exceedances to random days. */
export function duration({ loss, hitDays }: VarRecord, seed: number): TestResult {
  if (hitDays.length < 2) return NO_EVIDENCE;
  const days = loss.length;
  const statistic = likelihoodRatio(hitDays, days);
  const shuffled = dayShuffler(days, hitDays.length, seededRandom(seed));
  const pValue = simulatedPValue(statistic, () => likelihoodRatio(shuffled().sort(), days));
  return {
    statistic,
    pValue,
    asymptoticPValue: chiSquareSurvival(statistic, 1),
    ...tooShortIf(hitDays.length < LEAST_TELLING_HITS),
  };
}
