import type { Origin } from '../../market/messages.js';
import { formatDay } from '../../market/time.js';
import { rejectedEvent } from '../context.js';
import type { EngineEvent } from '../events.js';
import { lastClosedDay, lastRow } from '../state/days.js';
import type { SymbolState } from '../state/state.js';

/** Says that a symbol is gone, and what it had received but not yet used. */
export function removalEvents(state: SymbolState, { position }: Origin): EngineEvent[] {
  const { symbol, intraday, actions } = state;
  const closedDay = lastClosedDay(state);
  const lastDate = lastRow(state) < 0 ? null : formatDay(closedDay);
  // The late ticks of an incomplete day wait as an open day does.
  const unmended = intraday.unfinished?.filter(({ receivedAtMs }) => receivedAtMs !== null) ?? [];
  const pending = [...unmended.map(({ late }) => late), intraday];
  const detail = `it was still held when ${symbol} was removed`;
  return [
    ...pending
      .flatMap(({ priceJumps, timeJumps }) => [...priceJumps, ...timeJumps])
      .map((held) => rejectedEvent(held, { reason: 'unconfirmed', detail, symbol })),
    {
      type: 'removed',
      id: `removed:${symbol}:${lastDate ?? 'none'}:${position}`,
      symbol,
      lastDate,
      openDays: pending
        .flatMap(({ open }) => open)
        .map(({ day, open, high, low, close, ticks }) => ({
          date: formatDay(day),
          open,
          high,
          low,
          close,
          ticks,
        })),
      pendingActions: actions
        .filter(({ day }) => day > closedDay)
        .map(({ type, day, value }) => ({ type, date: formatDay(day), value })),
    },
  ];
}
