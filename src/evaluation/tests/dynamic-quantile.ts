// Engle and Manganelli, "CAViaR: Conditional Autoregressive Value at Risk by Regression Quantiles" (2004).
import { explainedSquares } from '../../numerics/explained-squares.js';
import { mean, meanSquare } from '../../numerics/moments.js';
import { seededRandom } from '../../numerics/random.js';
import { chiSquareSurvival } from '../../numerics/special.js';
import { independentHitDays, simulatedPValue } from '../monte-carlo.js';
import type { VarRecord } from '../record.js';
import { NO_EVIDENCE, tooShortUnlessDue, type TestResult } from '../result.js';

const LAGS = 4;
/** The columns are a constant, VaR, the hits from the longest lag down, and last the day's own hit. */
const CONSTANT = 0;
const VAR = 1;
const TODAY = LAGS + 2;
const SIZE = TODAY + 1;

/** Works from the exceedances alone, so that a simulated record costs no pass over the days. */
function regressionOn(
  record: VarRecord,
): (hitDays: readonly number[]) => { statistic: number; rank: number } {
  const days = record.var.length;
  const rows = days - LAGS;
  const tail = 1 - record.level;
  // VaR is centred on its first value, which makes a constant VaR exactly zero. Its mean would leave rounding errors.
  const shifted = record.var.map((figure) => figure - record.var[LAGS]);
  const fixed = new Float64Array(SIZE * SIZE);
  fixed[CONSTANT * SIZE + CONSTANT] = rows;
  fixed[CONSTANT * SIZE + VAR] = rows * mean(shifted.subarray(LAGS));
  fixed[VAR * SIZE + VAR] = rows * meanSquare(shifted.subarray(LAGS));
  const products = new Float64Array(SIZE * SIZE);

  return (hitDays) => {
    products.set(fixed);
    for (let i = 0; i < hitDays.length; i++) {
      const hitDay = hitDays[i];
      for (let day = Math.max(LAGS, hitDay); day <= hitDay + LAGS && day < days; day++) {
        const column = TODAY - (day - hitDay);
        products[CONSTANT * SIZE + column]++;
        products[VAR * SIZE + column] += shifted[day];
        for (let j = i; j < hitDays.length && hitDays[j] <= day; j++)
          products[column * SIZE + TODAY - (day - hitDays[j])]++;
      }
    }
    // What is explained is the hit less its probability.
    for (let column = 0; column < TODAY; column++)
      products[column * SIZE + TODAY] -= tail * products[CONSTANT * SIZE + column];
    const { explained, rank } = explainedSquares(products, SIZE);
    return { statistic: explained / (tail * record.level), rank };
  };
}

/** Can an exceedance be foreseen from the last four days' and from VaR itself? */
export function dynamicQuantile(record: VarRecord, seed: number): TestResult {
  const days = record.loss.length;
  if (days <= LAGS + SIZE) return NO_EVIDENCE;
  const regress = regressionOn(record);
  const { statistic, rank } = regress(record.hitDays);
  const random = seededRandom(seed);
  const pValue = simulatedPValue(
    statistic,
    () => regress(independentHitDays(days, record.level, random)).statistic,
  );
  return {
    statistic,
    pValue,
    asymptoticPValue: chiSquareSurvival(statistic, rank),
    ...tooShortUnlessDue(record),
  };
}
