// Which of a book's positions can be in its figures, and with what.
import { unpackFloats, type ResidualsUpdate } from '../engine/book-updates/messages.js';
import type { Day } from '../market/time.js';
import type { BookContext, Exposure, Window } from './context.js';
import { latestThrough } from './market-data.js';
import type { Amount } from './positions.js';
import type { Gap, Holding, LeftOutReason } from './state.js';

/** No market's holiday is longer. */
const LONGEST_HOLIDAY_DAYS = 14;

const windows = new WeakMap<ResidualsUpdate, Window>();

function windowOf(residuals: ResidualsUpdate): Window {
  let window = windows.get(residuals);
  if (window === undefined) {
    const [days, shocks, gaps, ranges] = [
      residuals.days,
      residuals.shocks,
      residuals.gaps ?? '',
      residuals.ranges ?? '',
    ].map(unpackFloats);
    windows.set(residuals, (window = { days, shocks, gaps, ranges }));
  }
  return window;
}

/** Whether a symbol's close of this day, if it has one, is known: it has closed that day or a later one, or is shut or removed. */
export function isSettled(
  { rules, marketData }: BookContext,
  symbol: string,
  day: Day,
  knownThrough = -Infinity,
): boolean {
  if (marketData.isRemoved(symbol)) return true;
  const lastDay = Math.max(knownThrough, marketData.of(symbol).close.at(-1)?.day ?? -Infinity);
  return lastDay >= day || (lastDay > -Infinity && rules.marketOf(symbol).nextTradingDay(lastDay) > day);
}

/** With `isNow`, a symbol that is ahead of the book counts as it stands, and a quantity at its latest price. */
export function exposureOf(
  context: BookContext,
  [symbol, amount]: readonly [string, Amount],
  day: Day,
  isNow: boolean,
): { holding: Holding; exposure?: Exposure } {
  const data = context.marketData.of(symbol);
  const close = latestThrough(data.close, isNow ? Infinity : day);
  const mark = data.mark.at(-1);
  const price = isNow && close && mark && mark.day > close.day ? mark.price : close?.price;
  const value = 'value' in amount ? amount.value : price === undefined ? null : amount.quantity * price;
  const leftOut = (reason: LeftOutReason): { holding: Holding } => ({
    holding: { symbol, amount, value, leftOut: reason },
  });

  if (context.marketData.isRemoved(symbol) && close === data.close.at(-1)) return leftOut('removed');
  if (close === undefined || value === null) return leftOut('no-forecast');
  if (!isSettled(context, symbol, day) || day - close.day > LONGEST_HOLIDAY_DAYS)
    return leftOut('stale-price');
  if (typeof close.forecast === 'string') return leftOut(close.forecast);
  const residuals = latestThrough(data.residuals, close.day);
  if (residuals === undefined) return leftOut('no-forecast');
  return {
    holding: { symbol, amount, value, day: close.day, ...(close.incomplete && { incomplete: true }) },
    exposure: { symbol, value, day: close.day, forecast: close.forecast, window: windowOf(residuals) },
  };
}

/** A quantity without a price counts as one of average size. */
export function sizesOf(holdings: readonly Holding[]): {
  sizeOf: (holding: Holding) => number;
  gross: number;
} {
  const sizes = holdings.flatMap(({ value }) => (value === null ? [] : [Math.abs(value)]));
  const unpricedSize = sizes.reduce((sum, size) => sum + size, 0) / sizes.length || 1;
  const sizeOf = ({ value }: Holding): number => Math.abs(value ?? unpricedSize);
  return { sizeOf, gross: holdings.reduce((sum, holding) => sum + sizeOf(holding), 0) };
}

/** The share of the gross value for which this holds. */
export function shareOf(holdings: readonly Holding[], isCounted: (holding: Holding) => boolean): number {
  const { sizeOf, gross } = sizesOf(holdings);
  const counted = holdings.reduce((sum, holding) => (isCounted(holding) ? sum + sizeOf(holding) : sum), 0);
  return gross > 0 ? counted / gross : 1;
}

/** With more of a book's gross value missing, a loss or a VaR may be that of one leg of a hedge, and raises nothing. */
export const MOST_MISSING = 0.05;

/** An incomplete day has a price, so only missing closes count here. */
export function isPartial(gaps: readonly Gap[], fullCoverage: number): boolean {
  const missing = gaps.reduce((sum, { share, counted }) => (counted === undefined ? sum : sum + share), 0);
  return missing > MOST_MISSING * fullCoverage;
}
