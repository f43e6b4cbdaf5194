import type { Bar } from './messages.js';

export interface DailySeries {
  readonly symbol: string;
  /** Oldest first. */
  readonly bars: readonly Bar[];
}

/** The first day has a return only if it was given one. */
export function returnCount({ bars }: DailySeries): number {
  return Math.max(0, new Set(bars.map(({ day }) => day)).size - Number(bars.at(0)?.logReturn === undefined));
}
