// What a model sees of each day. Every column is in the units of a log return.
import { garmanKlassVariance, type DayRange } from '../market/range-volatility.js';

export type PricedDay = DayRange & { readonly logReturn: number };

/** A high and low that only repeat the open and close would make the formula read a third of the move. */
export function hasRange({ open, high, low, close }: DayRange): boolean {
  return high > Math.max(open, close) || low < Math.min(open, close);
}

/** The columns beside the returns. Slicing and rescaling follow this list, and `SteppedDay` says what each holds. */
const MEASURES = ['gaps', 'ranges'] as const;

export type Measures = Readonly<Record<(typeof MEASURES)[number], Float64Array>>;
export type ReturnSeries = Measures & { readonly returns: Float64Array };

export function mapMeasures(columnOf: (name: keyof Measures) => Float64Array): Measures {
  const columns = {} as Record<keyof Measures, Float64Array>;
  for (const name of MEASURES) columns[name] = columnOf(name);
  return columns;
}

/** One row of a series, and the residual that the mean leaves. It is overwritten from day to day. */
export class SteppedDay {
  logReturn = 0;
  residual = 0;
  /** The size of the move from the previous close to the open. */
  gap = 0;
  /** The Garman-Klass volatility from open to close: 0 on a day with no range, whose gap is then its whole move. */
  range = 0;

  readRow(series: ReturnSeries, t: number): void {
    this.logReturn = series.returns[t];
    this.gap = series.gaps[t];
    this.range = series.ranges[t];
  }

  readPrices(day: PricedDay): void {
    this.logReturn = day.logReturn;
    this.gap = Math.abs(hasRange(day) ? Math.log(day.open / day.previousClose) : day.logReturn);
    this.range = hasRange(day) ? Math.sqrt(garmanKlassVariance(day)) : 0;
  }

  writeRow(series: ReturnSeries, t: number): void {
    series.returns[t] = this.logReturn;
    series.gaps[t] = this.gap;
    series.ranges[t] = this.range;
  }
}

/** The Garman-Klass volatility with the opening jump. */
export function dayVolatility(gap: number, range: number): number {
  return Math.sqrt(gap * gap + range * range);
}

export function seriesOfReturns(returns: Float64Array): ReturnSeries {
  const series = { returns, ...mapMeasures(() => new Float64Array(returns.length)) };
  for (let t = 0; t < returns.length; t++) series.gaps[t] = Math.abs(returns[t]);
  return series;
}

export function seriesOfDays(count: number, dayAt: (index: number) => PricedDay): ReturnSeries {
  const series = { returns: new Float64Array(count), ...mapMeasures(() => new Float64Array(count)) };
  const day = new SteppedDay();
  for (let t = 0; t < count; t++) {
    day.readPrices(dayAt(t));
    day.writeRow(series, t);
  }
  return series;
}

export function sliceSeries(series: ReturnSeries, from: number, to: number): ReturnSeries {
  return {
    returns: series.returns.subarray(from, to),
    ...mapMeasures((name) => series[name].subarray(from, to)),
  };
}
