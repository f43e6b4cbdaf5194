import { garmanKlassVariance, type DayRange } from '../market/range-volatility.js';

/** What a model sees of each day. All three are in the units of a log return. */
export interface ReturnSeries {
  readonly returns: Float64Array;
  /** The size of the move from the previous close to the open. */
  readonly gaps: Float64Array;
  /** The Garman-Klass volatility from open to close: 0 on a day with no range, whose gap is then its whole move. */
  readonly ranges: Float64Array;
}

export type PricedDay = DayRange & { readonly logReturn: number };

export function seriesOfReturns(returns: Float64Array): ReturnSeries {
  const gaps = new Float64Array(returns.length);
  for (let t = 0; t < gaps.length; t++) gaps[t] = Math.abs(returns[t]);
  return { returns, gaps, ranges: new Float64Array(returns.length) };
}

/** A high and low that only repeat the open and close would make the formula read a third of the move. */
function hasRange({ open, high, low, close }: DayRange): boolean {
  return high > Math.max(open, close) || low < Math.min(open, close);
}

export function gapOf(day: PricedDay): number {
  return Math.abs(hasRange(day) ? Math.log(day.open / day.previousClose) : day.logReturn);
}

export function rangeOf(day: DayRange): number {
  return hasRange(day) ? Math.sqrt(garmanKlassVariance(day)) : 0;
}

export function seriesOfDays(count: number, dayAt: (index: number) => PricedDay): ReturnSeries {
  const [returns, gaps, ranges] = [0, 1, 2].map(() => new Float64Array(count));
  for (let t = 0; t < count; t++) {
    const day = dayAt(t);
    returns[t] = day.logReturn;
    gaps[t] = gapOf(day);
    ranges[t] = rangeOf(day);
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
