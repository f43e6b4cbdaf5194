import { mean, sampleVariance } from '../numerics/moments.js';

export interface DayRange {
  /** On the same footing as the day's own prices, so after any split or dividend. */
  readonly previousClose: number;
  readonly open: number;
  readonly high: number;
  readonly low: number;
  readonly close: number;
}

/** From open to close. Garman and Klass, "On the Estimation of Security Price Volatilities from Historical Data" (1980). */
export function garmanKlassVariance({ open, high, low, close }: DayRange): number {
  return 0.5 * Math.log(high / low) ** 2 - (2 * Math.LN2 - 1) * Math.log(close / open) ** 2;
}

/** Garman-Klass plus the opening jump: one day's variance, which Sermpinis et al. call Yang-Zhang. */
export function gkYzVariance(day: DayRange): number {
  return Math.log(day.open / day.previousClose) ** 2 + garmanKlassVariance(day);
}

/** Daily variance over two or more days. Yang and Zhang, "Drift-Independent Volatility Estimation" (2000). */
export function yangZhangVariance(days: readonly DayRange[]): number {
  const weight = 0.34 / (1.34 + (days.length + 1) / (days.length - 1));
  const overnight = sampleVariance(days.map((day) => Math.log(day.open / day.previousClose)));
  const openToClose = sampleVariance(days.map((day) => Math.log(day.close / day.open)));
  const rogersSatchell = mean(
    days.map(
      ({ open, high, low, close }) =>
        Math.log(high / close) * Math.log(high / open) + Math.log(low / close) * Math.log(low / open),
    ),
  );
  return overnight + weight * openToClose + (1 - weight) * rogersSatchell;
}
