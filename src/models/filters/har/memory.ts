// The recursion behind the features of `har-range`, for past days and simulated ones alike. Stored fits and states
// rest on it, so it cannot change.
import { clamp } from '../../../numerics/clamp.js';
import { LEAST_VOLATILITY } from '../../parts.js';
import type { ReturnSeries, SteppedDay } from '../../series.js';
import { copyInto } from '../../stepper.js';

const LEVEL_DECAY = 0.998;
const GAP_WEIGHT = 0.4;
/** Makes |r| as large on average as the size of a day that has a range. */
const NO_RANGE_FACTOR = 1.1;
/** A share of the level that is added to each average, so that a still day does not send its logarithm far down. */
const FLOOR_SHARE = 0.15;
const MOST_MOVE = 4;
const BIG_MOVE = 1.5;
const LEVEL_START_DAYS = 250;
const SHORT_START_DAYS = 20;

function daySize(logReturn: number, gap: number, range: number): number {
  return range > 0 ? Math.sqrt(GAP_WEIGHT * gap ** 2 + range ** 2) : NO_RANGE_FACTOR * Math.abs(logReturn);
}

/** Writes how far day t's place in a cycle stands out from the mean of the places. */
function writeStandingOut(places: Float64Array, t: number, rows: Float64Array, at: number): void {
  let sum = 0;
  for (let i = 0; i < places.length; i++) sum += places[i];
  rows[at] = places[t % places.length] - sum / places.length;
}

/** The fields of a `HarMemory`, as plain data. Their names are stored. */
export type HarAverages = Readonly<
  Omit<HarMemory, 'saved' | 'load' | 'writeFeatures' | 'advance' | 'fives' | 'sevens'> &
    Record<'fives' | 'sevens', readonly number[]>
>;

export class HarMemory {
  daysSeen = 0;
  level = 0;
  day = 0;
  week = 0;
  month = 0;
  season = 0;
  trendDays = 0;
  trendWeek = 0;
  trendMonth = 0;
  trendSize = 0;
  gapDays = 0;
  gapMonth = 0;
  bigMove = 0;
  /** How busy each place in a cycle of five, and of seven, has been. */
  readonly fives = new Float64Array(5);
  readonly sevens = new Float64Array(7);

  saved(): HarAverages {
    return { ...this, fives: [...this.fives], sevens: [...this.sevens] };
  }

  /** Field by field, as it runs for every simulated path. */
  load(averages: HarAverages): void {
    this.daysSeen = averages.daysSeen;
    this.level = averages.level;
    this.day = averages.day;
    this.week = averages.week;
    this.month = averages.month;
    this.season = averages.season;
    this.trendDays = averages.trendDays;
    this.trendWeek = averages.trendWeek;
    this.trendMonth = averages.trendMonth;
    this.trendSize = averages.trendSize;
    this.gapDays = averages.gapDays;
    this.gapMonth = averages.gapMonth;
    this.bigMove = averages.bigMove;
    copyInto(this.fives, averages.fives);
    copyInto(this.sevens, averages.sevens);
  }

  /** The coming day's, in the order of `FEATURES`. */
  writeFeatures(rows: Float64Array, at: number): void {
    const { level } = this;
    const floor = FLOOR_SHARE * level;
    rows[at++] = 1;
    rows[at++] = Math.log((this.day + floor) / level);
    rows[at++] = Math.log((this.week + floor) / level);
    rows[at++] = Math.log((this.month + floor) / level);
    rows[at++] = Math.log((this.season + floor) / level);
    rows[at++] = this.trendDays;
    rows[at++] = this.trendWeek;
    rows[at++] = this.trendMonth;
    rows[at++] = Math.abs(this.trendSize);
    rows[at++] = this.gapDays;
    rows[at++] = this.gapMonth;
    rows[at++] = this.bigMove;
    writeStandingOut(this.fives, this.daysSeen, rows, at++);
    writeStandingOut(this.sevens, this.daysSeen, rows, at);
  }

  advance({ logReturn, gap, range }: SteppedDay): void {
    const { level, fives, sevens } = this;
    const floor = FLOOR_SHARE * level;
    const day = (this.day = daySize(logReturn, gap, range));
    const move = clamp(logReturn / (this.month + floor), -MOST_MOVE, MOST_MOVE);
    const busyness = Math.log((day + floor) / (this.week + floor));
    const gapShare = range > 0 ? Math.min(1, gap / (gap + range)) : 0;
    this.level = Math.max(LEAST_VOLATILITY, level + (1 - LEVEL_DECAY) * (day - level));
    this.week += 0.3 * (day - this.week);
    this.month += 0.1 * (day - this.month);
    this.season += 0.01 * (day - this.season);
    this.trendDays += 0.4 * (move - this.trendDays);
    this.trendWeek += 0.15 * (move - this.trendWeek);
    this.trendMonth += 0.03 * (move - this.trendMonth);
    this.trendSize += 0.07 * (move - this.trendSize);
    // Big days count for more, so that one gap on results dominates the share for a while.
    const weight = day / (day + this.week + floor);
    this.gapDays += weight * (gapShare - this.gapDays);
    this.gapMonth += 0.2 * weight * (gapShare - this.gapMonth);
    this.bigMove = Math.max(0, Math.abs(move) - BIG_MOVE);
    const t = this.daysSeen++;
    fives[t % 5] += 0.1 * (busyness - fives[t % 5]);
    sevens[t % 7] += 0.1 * (busyness - sevens[t % 7]);
  }
}

/** The memory before the first day. Its levels are those of the first of the fitted days. */
export function memoryBefore({ returns, gaps, ranges }: ReturnSeries, fittedDays: number): HarMemory {
  function meanSize(mostDays: number): number {
    const days = Math.min(mostDays, fittedDays);
    let sum = 0;
    for (let t = 0; t < days; t++) sum += daySize(returns[t], gaps[t], ranges[t]);
    return sum / days;
  }
  const memory = new HarMemory();
  memory.level = memory.season = Math.max(
    LEAST_VOLATILITY,
    meanSize(LEVEL_START_DAYS) || meanSize(fittedDays),
  );
  memory.day = memory.week = memory.month = meanSize(SHORT_START_DAYS);
  return memory;
}
