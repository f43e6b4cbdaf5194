// What `har-range` regresses log volatility on: averages over several horizons, as in Corsi, "A Simple Approximate
// Long-Memory Model of Realized Volatility" (2009). Stored fits name these, so their definitions cannot change.
import { dayVolatility, SteppedDay, type ReturnSeries } from '../../series.js';
import { memoryBefore } from './memory.js';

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

/** A reading of each day's volatility from its range and its return, far less noisy than the return alone. */
export function volatilityReadings({ returns, gaps, ranges }: ReturnSeries): Float64Array {
  const readings = new Float64Array(returns.length);
  for (let t = 0; t < readings.length; t++) {
    // Each is divided by its usual ratio to the standard deviation.
    const fromReturn = Math.abs(returns[t]) / 0.73;
    readings[t] =
      ranges[t] > 0 ? 0.3 * fromReturn + (0.7 * dayVolatility(gaps[t], ranges[t])) / 0.9 : fromReturn;
  }
  return readings;
}

export function featuresOf(series: ReturnSeries, fittedDays: number): Features {
  const levels = new Float64Array(series.returns.length + 1);
  const rows = new Float64Array(levels.length * FEATURES.length);
  const memory = memoryBefore(series, fittedDays);
  const day = new SteppedDay();
  for (let t = 0; ; t++) {
    levels[t] = memory.level;
    memory.writeFeatures(rows, t * FEATURES.length);
    if (t === series.returns.length) return { levels, rows };
    day.readRow(series, t);
    memory.advance(day);
  }
}
