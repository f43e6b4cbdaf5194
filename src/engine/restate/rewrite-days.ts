// Changing closed days, with the returns that a symbol would have if it had been given the right ones in time.
import { carryForward, type CorporateAction } from '../../market/corporate-actions.js';
import type { Bar } from '../../market/messages.js';
import type { Day } from '../../market/time.js';
import type { ClosedDay } from '../state/day-columns.js';
import { appendDay, closedDay, firstRowFrom, lastRow } from '../state/days.js';
import { truncate } from '../state/rolling-table.js';
import type { SymbolState } from '../state/state.js';

/** A day from the first rewritten one on. */
export interface RewrittenDay {
  readonly row: number;
  /** Undefined for a day that was missing. */
  readonly before: ClosedDay | undefined;
  readonly after: ClosedDay;
  /** What replaced or filled it. */
  readonly bar: Bar | undefined;
}

/**
 * A return that was given with its bar holds an adjustment, such as a vendor's for a dividend. That adjustment stays
 * when either close changes. Undefined for a return that the closes and the announced actions imply.
 */
function givenReturn(
  [oldPrevious, old]: readonly [ClosedDay | undefined, ClosedDay],
  [previous, bar]: readonly [Bar | undefined, Bar],
  oldActions: readonly CorporateAction[],
): number | undefined {
  const implied = oldPrevious ? carryForward(oldPrevious.close, oldPrevious.day, old.day, oldActions) : NaN;
  if (Number.isNaN(old.logReturn) || old.logReturn === Math.log(old.close / implied)) return undefined;
  const previousShift = oldPrevious && previous ? Math.log(previous.close / oldPrevious.close) : 0;
  return old.logReturn + (Math.log(bar.close / old.close) - previousShift);
}

/** A file of prices has no return for its first day. One of returns has, and its closes are a made-up index. */
export function isSeriesOfReturns(bars: readonly Bar[]): boolean {
  return bars.at(0)?.logReturn !== undefined && bars.every(({ high, low }) => high === low);
}

/**
 * Puts in the bars, and works out each return from this day on with the state's actions. In a series of returns,
 * the other days keep theirs.
 */
export function rewriteDays(
  state: SymbolState,
  fromDay: Day,
  bars: readonly Bar[],
  oldActions: readonly CorporateAction[],
  isOfReturns = false,
): RewrittenDay[] {
  const fromRow = firstRowFrom(state, fromDay);
  const old = Array.from({ length: lastRow(state) + 1 - fromRow }, (_, i) => closedDay(state, fromRow + i));
  const byDay = new Map<Day, { before?: ClosedDay; bar?: Bar }>(
    old.map((before) => [before.day, { before }]),
  );
  for (const bar of bars) byDay.set(bar.day, { ...byDay.get(bar.day), bar });
  let oldPrevious = fromRow > state.days.firstRow ? closedDay(state, fromRow - 1) : undefined;
  let previous: Bar | undefined;

  truncate(state.days, fromRow);
  return [...byDay]
    .sort(([a], [b]) => a - b)
    .map(([, { before, bar }]) => {
      const next = bar ?? { ...(before as ClosedDay), logReturn: undefined };
      const logReturn =
        isOfReturns && next.high === next.low && !Number.isNaN(before?.logReturn)
          ? (bar ?? before)?.logReturn
          : (next.logReturn ?? (before && givenReturn([oldPrevious, before], [previous, next], oldActions)));
      // Row 0 can have no return, as a day made up to go before it would move every other row.
      appendDay(state, { ...next, logReturn: lastRow(state) < 0 ? undefined : logReturn });
      [oldPrevious, previous] = [before ?? oldPrevious, next];
      const row = lastRow(state);
      return { row, before, after: closedDay(state, row), bar };
    });
}
