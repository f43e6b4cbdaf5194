// What `har-range` regresses log volatility on: averages over several horizons, as in Corsi, "A Simple Approximate
// Long-Memory Model of Realized Volatility" (2009). Stored fits name these, so their definitions cannot change.
import { SteppedDay } from '../../stepper.js';
import { daySize, HarMemory } from './memory.js';
import { LEAST_VOLATILITY } from '../../parts.js';
import type { ReturnSeries } from '../../series.js';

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
}

const LEVEL_START_DAYS = 250;
const SHORT_START_DAYS = 20;

/** A reading of each day's volatility from its range and its return, far less noisy than the return alone. */
export function volatilityReadings({ returns, gaps, ranges }: ReturnSeries): Float64Array {
  const readings = new Float64Array(returns.length);
  for (let t = 0; t < readings.length; t++) {
    // Each is divided by its usual ratio to the standard deviation.
    const fromReturn = Math.abs(returns[t]) / 0.73;
    readings[t] =
      ranges[t] > 0
        ? 0.3 * fromReturn + (0.7 * Math.sqrt(gaps[t] * gaps[t] + ranges[t] * ranges[t])) / 0.9
        : fromReturn;
  }
  return readings;
}

function meanSize({ returns, gaps, ranges }: ReturnSeries, days: number): number {
  let sum = 0;
  for (let t = 0; t < days; t++) sum += daySize(returns[t], gaps[t], ranges[t]);
  return sum / days;
}

/**
 * Shows the memory before each day, and before the day after the last, and returns it as that left it. Before day t
 * it knows the earlier days, and through its starting levels the first of the fitted days.
 */
export function walkDays(
  series: ReturnSeries,
  fittedDays: number,
  visit?: (memory: HarMemory, t: number) => void,
): HarMemory {
  const { returns, gaps, ranges } = series;
  const startOver = (days: number): number => meanSize(series, Math.min(days, fittedDays));
  const memory = new HarMemory();
  memory.level = memory.season = Math.max(
    LEAST_VOLATILITY,
    startOver(LEVEL_START_DAYS) || startOver(fittedDays),
  );
  memory.day = memory.week = memory.month = startOver(SHORT_START_DAYS);
  const day = new SteppedDay();
  for (let t = 0; ; t++) {
    visit?.(memory, t);
    if (t === returns.length) return memory;
    day.logReturn = returns[t];
    day.gap = gaps[t];
    day.range = ranges[t];
    memory.advance(day);
  }
}

export function featuresOf(series: ReturnSeries, fittedDays: number): Features {
  const levels = new Float64Array(series.returns.length + 1);
  const rows = new Float64Array(levels.length * FEATURES.length);
  walkDays(series, fittedDays, (memory, t) => {
    levels[t] = memory.level;
    memory.writeFeatures(rows, t * FEATURES.length);
  });
  return { levels, rows };
}
