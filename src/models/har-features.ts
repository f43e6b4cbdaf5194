// What `har-range` regresses log volatility on: averages over several horizons, as in Corsi, "A Simple Approximate
// Long-Memory Model of Realized Volatility" (2009). Stored fits name these, so their definitions cannot change.
import { mean } from '../numerics/moments.js';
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
}

const LEVEL_DECAY = 0.998;
const LEVEL_START_DAYS = 250;
const SHORT_START_DAYS = 20;
const GAP_WEIGHT = 0.4;
/** Makes |r| as large on average as the size of a day that has a range. */
const NO_RANGE_FACTOR = 1.1;
/** A share of the level that is added to each average, so that a still day does not send its logarithm far down. */
const FLOOR_SHARE = 0.15;
const MOST_MOVE = 4;
const BIG_MOVE = 1.5;

function daySize({ returns, gaps, ranges }: ReturnSeries, t: number): number {
  return ranges[t] > 0
    ? Math.sqrt(GAP_WEIGHT * gaps[t] ** 2 + ranges[t] ** 2)
    : NO_RANGE_FACTOR * Math.abs(returns[t]);
}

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

/** Averages of a value by its place in a cycle, against their mean. */
class Cycle {
  private readonly places: Float64Array;

  constructor(length: number) {
    this.places = new Float64Array(length);
  }

  /** Takes day t's value, and returns how the next day's place stands out. */
  advance(t: number, value: number): number {
    const { places } = this;
    places[t % places.length] += 0.1 * (value - places[t % places.length]);
    return places[(t + 1) % places.length] - mean(places);
  }
}

/** Row t knows the days before t, and through the starting levels the first of the fitted days. */
export function featuresOf(series: ReturnSeries, fittedDays: number): Features {
  const { returns, gaps, ranges } = series;
  const sizes = returns.map((_, t) => daySize(series, t));
  const startOver = (days: number): number => mean(sizes.subarray(0, Math.min(days, fittedDays)));
  const levels = new Float64Array(returns.length + 1);
  const rows = new Float64Array(levels.length * FEATURES.length);

  let level = Math.max(LEAST_VOLATILITY, startOver(LEVEL_START_DAYS) || startOver(fittedDays));
  let [day, week, month] = new Array<number>(3).fill(startOver(SHORT_START_DAYS));
  let season = level;
  let [trendDays, trendWeek, trendMonth, trendSize, gapDays, gapMonth, bigMove, cycle5, cycle7] =
    new Array<number>(9).fill(0);
  const [fives, sevens] = [new Cycle(5), new Cycle(7)];

  for (let t = 0, at = 0; ; t++) {
    const floor = FLOOR_SHARE * level;
    levels[t] = level;
    rows[at++] = 1;
    rows[at++] = Math.log((day + floor) / level);
    rows[at++] = Math.log((week + floor) / level);
    rows[at++] = Math.log((month + floor) / level);
    rows[at++] = Math.log((season + floor) / level);
    rows[at++] = trendDays;
    rows[at++] = trendWeek;
    rows[at++] = trendMonth;
    rows[at++] = Math.abs(trendSize);
    rows[at++] = gapDays;
    rows[at++] = gapMonth;
    rows[at++] = bigMove;
    rows[at++] = cycle5;
    rows[at++] = cycle7;
    if (t === returns.length) return { levels, rows };

    day = sizes[t];
    const move = Math.max(-MOST_MOVE, Math.min(MOST_MOVE, returns[t] / (month + floor)));
    const busyness = Math.log((day + floor) / (week + floor));
    const gapShare = ranges[t] > 0 ? Math.min(1, gaps[t] / (gaps[t] + ranges[t])) : 0;
    level = Math.max(LEAST_VOLATILITY, level + (1 - LEVEL_DECAY) * (day - level));
    week += 0.3 * (day - week);
    month += 0.1 * (day - month);
    season += 0.01 * (day - season);
    trendDays += 0.4 * (move - trendDays);
    trendWeek += 0.15 * (move - trendWeek);
    trendMonth += 0.03 * (move - trendMonth);
    trendSize += 0.07 * (move - trendSize);
    // Big days count for more, so that one gap on results dominates the share for a while.
    const weight = day / (day + week + floor);
    gapDays += weight * (gapShare - gapDays);
    gapMonth += 0.2 * weight * (gapShare - gapMonth);
    bigMove = Math.max(0, Math.abs(move) - BIG_MOVE);
    cycle5 = fives.advance(t, busyness);
    cycle7 = sevens.advance(t, busyness);
  }
}
