// Hansen, Lunde and Nason, "The Model Confidence Set" (2011), with the range statistic.
import { mean, meanSquare } from '../../numerics/moments.js';
import { seededRandom } from '../../numerics/random.js';
import { DRAWS, upperPValue } from '../monte-carlo.js';

/** A standard error below this fraction of the difference in means is rounding error. */
const LEAST_ERROR_SHARE = 1e-10;

interface Pair {
  readonly worse: number;
  readonly better: number;
  readonly tRatio: number;
  readonly drawnRatios: Float64Array;
}

/** Each model's mean score in each stationary bootstrap sample, less its own mean. All share the drawn days. */
function bootstrapErrors(scores: readonly Float64Array[], seed: number): Float64Array[] {
  const days = scores[0].length;
  const logStayChance = Math.log1p(-1 / Math.max(2, Math.cbrt(days)));
  // The running sums cover the days twice, so that a block which wraps is still one subtraction.
  const runningSums = scores.map((daily) => {
    const centre = mean(daily);
    const sums = new Float64Array(2 * days + 1);
    for (let i = 0; i < 2 * days; i++) sums[i + 1] = sums[i] + (daily[i % days] - centre) / days;
    return sums;
  });
  const errors = scores.map(() => new Float64Array(DRAWS));
  const random = seededRandom(seed);
  for (let draw = 0; draw < DRAWS; draw++) {
    for (let left = days; left > 0;) {
      const start = random.below(days);
      const length = Math.min(left, Math.ceil(Math.log(random.uniform()) / logStayChance) | 0);
      for (let model = 0; model < scores.length; model++)
        errors[model][draw] += runningSums[model][start + length] - runningSums[model][start];
      left -= length;
    }
  }
  return errors;
}

/** The pairs that can be told apart, the most unequal first. */
function pairsOf(scores: readonly Float64Array[], seed: number): Pair[] {
  const means = scores.map(mean);
  const errors = bootstrapErrors(scores, seed);
  const pairs: Pair[] = [];
  for (let i = 0; i < scores.length; i++) {
    for (let j = 0; j < i; j++) {
      const gap = Math.abs(means[i] - means[j]);
      const drawnGaps = errors[i].map((error, draw) => Math.abs(error - errors[j][draw]));
      const standardError = Math.sqrt(meanSquare(drawnGaps));
      if (standardError <= LEAST_ERROR_SHARE * gap) continue;
      const [worse, better] = means[i] >= means[j] ? [i, j] : [j, i];
      const drawnRatios = drawnGaps.map((drawn) => drawn / standardError);
      pairs.push({ worse, better, tRatio: gap / standardError, drawnRatios });
    }
  }
  return pairs.sort((a, b) => b.tRatio - a.tRatio);
}

/** For each model's daily scores, the greatest significance at which it is still among the best. */
export function confidenceSetPValues(scores: readonly Float64Array[], seed: number): number[] {
  const pValues = scores.map(() => 1);
  let pValue = 0;
  for (let pairs = pairsOf(scores, seed); pairs.length > 0;) {
    const [{ worse: dropped, tRatio }] = pairs;
    const ranges = new Float64Array(DRAWS);
    for (const { drawnRatios } of pairs)
      for (let draw = 0; draw < DRAWS; draw++) ranges[draw] = Math.max(ranges[draw], drawnRatios[draw]);
    pValues[dropped] = pValue = Math.max(pValue, upperPValue(tRatio, ranges));
    pairs = pairs.filter(({ worse, better }) => worse !== dropped && better !== dropped);
  }
  return pValues;
}
