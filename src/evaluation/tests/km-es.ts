// Kerkhof and Melenberg, "Backtesting for Risk-Based Regulatory Capital" (2004).
import { seededRandom } from '../../numerics/random.js';
import { normalLogDensity, normalQuantile } from '../../numerics/special.js';
import { DRAWS, upperPValue } from '../monte-carlo.js';
import { normalScore } from '../normal-score.js';
import { dueExceedances, type PitRecord } from '../record.js';
import { tooShortUnlessDue, twoSided, twoSidedNormal, type TestResult } from '../result.js';

const MOST_KEPT_SIMULATIONS = 32;
/** The simulated statistics are cached, as they are slow to draw and the same for every model and side. */
const simulations = new Map<string, Float64Array>();

/** The mean loss over the `due` least PITs. The last counts in part when `due` is not whole. */
function shortfallOfScores(due: number, pitAtRank: (rank: number) => number): number {
  let sum = 0;
  for (let rank = 0; rank < due; rank++) sum -= Math.min(1, due - rank) * normalScore(pitAtRank(rank));
  return sum / due;
}

function correctShortfalls(days: number, due: number, seed: number): Float64Array {
  const key = [days, due, seed].join();
  let shortfalls = simulations.get(key);
  if (shortfalls === undefined) {
    const random = seededRandom(seed);
    shortfalls = new Float64Array(DRAWS).map(() => {
      // Rényi's representation gives the least uniforms in order, without the others.
      let logRest = 0;
      return shortfallOfScores(
        due,
        (rank) => -Math.expm1((logRest += Math.log(random.uniform()) / (days - rank))),
      );
    });
    if (simulations.size >= MOST_KEPT_SIMULATIONS) simulations.clear();
    simulations.set(key, shortfalls);
  }
  return shortfalls;
}

/** The ES of the normal scores against the normal law's. Positive when risk was understated. */
export function kmEs(record: PitRecord, seed: number): TestResult {
  const days = record.tailPit.length;
  const due = dueExceedances(days, record.level);
  const sorted = record.tailPit.toSorted();
  const shortfall = shortfallOfScores(due, (rank) => sorted[rank]);

  const tail = 1 - record.level;
  const quantile = normalQuantile(tail);
  const density = Math.exp(normalLogDensity(quantile));
  // The influence function is the excess beyond the quantile, over the tail's probability.
  const excessVariance = (quantile ** 2 + 1) * tail + quantile * density - (quantile * tail + density) ** 2;
  const statistic = (shortfall * tail - density) / Math.sqrt(excessVariance / days);

  const draws = correctShortfalls(days, due, seed);
  const negated = draws.map((draw) => -draw);
  return {
    statistic,
    pValue: twoSided(upperPValue(-shortfall, negated), upperPValue(shortfall, draws)),
    asymptoticPValue: twoSidedNormal(statistic),
    ...tooShortUnlessDue(record),
  };
}
