// What `har-range` regresses log volatility on: averages over several horizons, as in Corsi, "A Simple Approximate
// Long-Memory Model of Realized Volatility" (2009). Stored fits name these, so their definitions cannot change.
import { mean } from '../numerics/moments.js';
import { SteppedDay } from './forward/stepper.js';
import { daySize, HarMemory } from './har-memory.js';
import { LEAST_VOLATILITY } from './parts.js';
import type { ReturnSeries } from './series.js';

export const FEATURES = [
  'intercept',
  // The log of the day's size, and of three ever slower averages of it, against the long-run level.
  'day',
  'week',
  'month',
  'season',
  // Signed trends, which carry the leverage effect, and the size of a trend either way.
  'trendDays',
  'trendWeek',
  'trendMonth',
  'trendSize',
  // The share of recent moves that came overnight, which foretells less than trading does.
  'gapDays',
  'gapMonth',
  'bigMove',
  // Whether every fifth or seventh day has been busier than its neighbours.
  'cycle5',
  'cycle7',
] as const;

export interface Features {
  /** The long-run level before each day, and before the day after the last. */
  readonly levels: Float64Array;
  /** One row of `FEATURES` for each level. */
  readonly rows: Float64Array;
  /** As the last day left it. */
  readonly memory: HarMemory;
}

const LEVEL_START_DAYS = 250;
const SHORT_START_DAYS = 20;

/** A reading of each day's volatility from its range and its return, far less noisy than the return alone. */
export function volatilityReadings({ returns, gaps, ranges }: ReturnSeries): Float64Array {
  // Each is divided by its usual ratio to the standard deviation.
  return returns.map((logReturn, t) => {
    const fromReturn = Math.abs(logReturn) / 0.73;
    return ranges[t] > 0
      ? 0.3 * fromReturn + (0.7 * Math.sqrt(gaps[t] ** 2 + ranges[t] ** 2)) / 0.9
      : fromReturn;
  });
}

/** Row t knows the days before t, and through the starting levels the first of the fitted days. */
export function featuresOf({ returns, gaps, ranges }: ReturnSeries, fittedDays: number): Features {
  const sizes = returns.map((logReturn, t) => daySize(logReturn, gaps[t], ranges[t]));
  const startOver = (days: number): number => mean(sizes.subarray(0, Math.min(days, fittedDays)));
  const levels = new Float64Array(returns.length + 1);
  const rows = new Float64Array(levels.length * FEATURES.length);

  const memory = new HarMemory();
  memory.level = memory.season = Math.max(
    LEAST_VOLATILITY,
    startOver(LEVEL_START_DAYS) || startOver(fittedDays),
  );
  memory.day = memory.week = memory.month = startOver(SHORT_START_DAYS);
  const day = new SteppedDay();
  for (let t = 0; ; t++) {
    levels[t] = memory.level;
    memory.writeFeatures(rows, t * FEATURES.length);
    if (t === returns.length) return { levels, rows, memory };
    day.logReturn = returns[t];
    day.gap = gaps[t];
    day.range = ranges[t];
    memory.advance(day);
  }
}
