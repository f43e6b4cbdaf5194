// Leaves out the bars of `bar` and `history` messages that only fill a day on which the market is shut.
import type { Bar } from '../../market/messages.js';
import { standsStill, weekendOf, type Prices } from '../../market/shut-days.js';
import type { Day } from '../../market/time.js';
import type { Context } from '../context.js';
import { closedDay, dayAt, findDay, lastRow } from '../state/days.js';
import type { SymbolState } from '../state/state.js';

/** A single bar is judged by the stored days before it, if they are enough to show the symbol's week. */
const LEAST_STORED_DAYS = 20;
const MOST_STORED_DAYS = 250;

function storedBefore(state: SymbolState, day: Day, most: number): Bar[] {
  const stored: Bar[] = [];
  for (let row = lastRow(state); row >= state.days.firstRow && stored.length < most; row--)
    if (dayAt(state, row) < day) stored.push(closedDay(state, row));
  return stored.reverse();
}

function dayBefore(state: SymbolState, day: Day): Prices | undefined {
  return state.intraday.open.findLast((open) => open.day < day) ?? storedBefore(state, day, 1).at(0);
}

/** `bars` are oldest first. One with a `logReturn` stays, as a series of returns may have made-up dates. */
export function withoutFillers({ state, market, counts }: Context, bars: readonly Bar[]): readonly Bar[] {
  let isWeekend: ((day: Day) => boolean) | undefined;
  function isShut(day: Day): boolean {
    if (market.hoursOn(day) === undefined) return true;
    if (isWeekend === undefined) {
      const known = [...storedBefore(state, bars[0].day, MOST_STORED_DAYS), ...bars];
      isWeekend = weekendOf(bars.length > 1 || known.length > LEAST_STORED_DAYS ? known : []);
    }
    return isWeekend(day);
  }
  const kept = bars.filter((bar, i) => {
    const isStill = bar.logReturn === undefined && standsStill(bar, bars[i - 1] ?? dayBefore(state, bar.day));
    return !isStill || !isShut(bar.day) || findDay(state, bar.day) !== undefined;
  });
  counts.fillerBars += bars.length - kept.length;
  return kept;
}
