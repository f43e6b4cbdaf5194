import { garmanKlassVariance, type DayRange } from '../market/range-volatility.js';

/** What a model sees of each day. All three are in the units of a log return. */
export interface ReturnSeries {
  readonly returns: Float64Array;
  /** The size of the move from the previous close to the open. */
  readonly gaps: Float64Array;
  /** The Garman-Klass volatility from open to close: 0 on a day with no range, whose gap is then its whole move. */
  readonly ranges: Float64Array;
}

export function seriesOfReturns(returns: Float64Array): ReturnSeries {
  return { returns, gaps: returns.map(Math.abs), ranges: new Float64Array(returns.length) };
}

export function seriesOfDays(
  count: number,
  dayAt: (index: number) => DayRange & { logReturn: number },
): ReturnSeries {
  const [returns, gaps, ranges] = [0, 1, 2].map(() => new Float64Array(count));
  for (let t = 0; t < count; t++) {
    const day = dayAt(t);
    returns[t] = day.logReturn;
    // A high and low that only repeat the open and close would make the formula read a third of the move.
    const hasRange = day.high > Math.max(day.open, day.close) || day.low < Math.min(day.open, day.close);
    gaps[t] = Math.abs(hasRange ? Math.log(day.open / day.previousClose) : day.logReturn);
    ranges[t] = hasRange ? Math.sqrt(garmanKlassVariance(day)) : 0;
  }
  return { returns, gaps, ranges };
}

export function sliceSeries({ returns, gaps, ranges }: ReturnSeries, from: number, to: number): ReturnSeries {
  return {
    returns: returns.subarray(from, to),
    gaps: gaps.subarray(from, to),
    ranges: ranges.subarray(from, to),
  };
}
