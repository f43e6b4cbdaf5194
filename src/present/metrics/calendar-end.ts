import { DAY_MS } from '../../market/time.js';
import type { SymbolSnapshot } from '../figures/symbol-snapshot.js';
import { labelText, single } from './exposition.js';

interface CalendarEnd {
  readonly labels: string;
  readonly seconds: number;
}

export const CALENDAR_END_FAMILY = single<CalendarEnd>(
  'calendar_end_timestamp_seconds',
  "When the last day ends for which a market's holidays are known.",
  ({ seconds }) => seconds,
);

/** For each market that has a live symbol and a calendar that ends. */
export function calendarEnds(snapshots: readonly SymbolSnapshot[], nowMs: number): CalendarEnd[] {
  const markets = new Map(
    snapshots.filter(({ isLive }) => isLive).map(({ market }) => [market.name, market]),
  );
  return [...markets.values()].flatMap((market) => {
    const { last } = market.schedule.knownDaysNear(Math.floor(nowMs / DAY_MS));
    return last === Infinity
      ? []
      : [{ labels: labelText({ market: market.name }), seconds: market.closeMs(last) / 1000 }];
  });
}
