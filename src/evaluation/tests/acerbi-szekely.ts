// Acerbi and Szekely, "Backtesting Expected Shortfall" (2014).
import { seededRandom } from '../../numerics/random.js';
import { independentHitDays, simulatedPValue } from '../monte-carlo.js';
import { dueExceedances, type EsRecord } from '../record.js';
import { tooShortUnlessDue, type TestResult } from '../result.js';

/**
 * Their Z₂, which is negative when risk was understated; one-sided. The paper simulates each day's whole forecast.
 * Z₂ depends little on the tail's shape, so here the excess over VaR is exponential, with the mean that ES implies.
 */
export function acerbiSzekely(record: EsRecord, seed: number): TestResult {
  const { loss, es, level } = record;
  const due = dueExceedances(loss.length, level);
  const lossRatio = (hitDays: readonly number[], lossAt: (day: number) => number): number =>
    hitDays.reduce((sum, day) => sum + lossAt(day) / es[day], 0) / due;

  const observed = lossRatio(record.hitDays, (day) => loss[day]);
  const random = seededRandom(seed);
  const drawnLoss = (day: number): number =>
    record.var[day] - (es[day] - record.var[day]) * Math.log(random.uniform());
  const pValue = simulatedPValue(observed, () =>
    lossRatio(independentHitDays(loss.length, level, random), drawnLoss),
  );
  return { statistic: 1 - observed, pValue, ...tooShortUnlessDue(record) };
}
