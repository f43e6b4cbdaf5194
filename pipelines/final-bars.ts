import type { BarEvent, EngineEvent } from '../src/engine/events.js';

/** The bars of each symbol that is left at the end, under its last name, as they were last issued, and by date. */
export function finalBars(events: readonly EngineEvent[]): BarEvent[] {
  const bySymbol = new Map<string, Map<string, BarEvent>>();
  for (const event of events) {
    if (event.type === 'bar')
      bySymbol.set(
        event.symbol,
        (bySymbol.get(event.symbol) ?? new Map<string, BarEvent>()).set(event.date, event),
      );
    if (event.type === 'removed') bySymbol.delete(event.symbol);
    if (event.type !== 'renamed') continue;
    // Days that the new name had closed before the rename are issued again after it.
    bySymbol.set(event.symbol, bySymbol.get(event.from) ?? new Map<string, BarEvent>());
    bySymbol.delete(event.from);
  }
  return [...bySymbol].flatMap(([symbol, byDate]) =>
    [...byDate.values()]
      .sort((a, b) => (a.date < b.date ? -1 : 1))
      .map((bar) => (bar.symbol === symbol ? bar : { ...bar, symbol })),
  );
}
