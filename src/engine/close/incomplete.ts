// Whether a day's ticks stopped so long before its close that the feed, and not the market, is the likely cause.
import type { Market } from '../../market/market.js';
import type { Day } from '../../market/time.js';
import { clamp } from '../../numerics/clamp.js';
import { dayAt } from '../state/days.js';
import type { OpenDay, Pace, SymbolState } from '../state/state.js';

/** With fewer, a day says little about the gaps between ticks. */
const LEAST_TICKS = 10;
/** Random arrivals would leave so many mean gaps empty once in 500 million days. */
const MOST_MISSED_GAPS = 20;
/** Real ticks come in bursts: XRP/ETH had lulls of 8 minutes, and EUR/USD of 215 mean gaps. */
const LULL = { mostMs: 600_000, mostGaps: 400, leastMs: 120_000 };
const PACE_DAYS = 9;
/** A symbol may always stop before its market does. After so many days of that, it is taken for its habit. */
const HABIT_DAYS = 5;

function gapMsOf({ ticks, firstMs, lastMs }: OpenDay): number | undefined {
  return ticks >= LEAST_TICKS ? (lastMs - firstMs) / (ticks - 1) : undefined;
}

/** Breaks do not count, nor do days on which trading is known to be thin. */
function silenceMsOf(market: Market, { day, lastMs }: OpenDay): number {
  return market.tradingMsBetween(lastMs, market.closeMs(day));
}

/** The lower of two middle values. */
function median(values: readonly number[]): number | undefined {
  return values.toSorted((a, b) => a - b).at((values.length - 1) >> 1);
}

export function hasStoppedEarly(market: Market, pace: Pace | undefined, open: OpenDay): boolean {
  const gapMs = median(pace?.gapsMs ?? []) ?? gapMsOf(open) ?? Infinity;
  const silencesMs = pace?.silencesMs ?? [];
  const usualMs = silencesMs.length >= HABIT_DAYS ? Math.min(...silencesMs) : 0;
  const lullMs = clamp(LULL.mostGaps * gapMs, LULL.leastMs, LULL.mostMs);
  return silenceMsOf(market, open) > usualMs + Math.max(lullMs, MOST_MISSED_GAPS * gapMs);
}

export function paceAfter(market: Market, pace: Pace | undefined, open: OpenDay): Pace {
  const withLatest = (earlier: readonly number[] = [], latest = NaN): readonly number[] =>
    Number.isNaN(latest) ? earlier : [...earlier.slice(1 - PACE_DAYS), Math.round(latest)];
  // Once a symbol has a pace, its thin days count too, so that one which fades away is not marked for ever.
  const thinGapMs = pace?.gapsMs.length ? (market.closeMs(open.day) - open.firstMs) / open.ticks : undefined;
  return {
    gapsMs: withLatest(pace?.gapsMs, gapMsOf(open) ?? thinGapMs),
    silencesMs: withLatest(pace?.silencesMs, silenceMsOf(market, open)),
  };
}

export function isIncomplete({ incompleteDays }: Pick<SymbolState, 'incompleteDays'>, day: Day): boolean {
  return incompleteDays?.includes(day) ?? false;
}

export function setIncomplete(state: SymbolState, day: Day, isSo: boolean): void {
  if (isIncomplete(state, day) === isSo) return;
  const others = (state.incompleteDays ?? []).filter((each) => each !== day);
  state.incompleteDays = isSo ? [...others, day] : others;
}

/** The mark for an event whose figures rest on the closes of these rows. */
export function incompleteMark(state: SymbolState, ...rows: number[]): { incomplete: true } | undefined {
  if (!state.incompleteDays?.length) return undefined;
  const isMarked = rows.some((row) => row >= state.days.firstRow && isIncomplete(state, dayAt(state, row)));
  return isMarked ? { incomplete: true } : undefined;
}
