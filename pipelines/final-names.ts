import { mergeMap, pipe, toArray, type OperatorFunction } from 'rxjs';
import type { BarEvent, EngineEvent } from '../src/engine/events.js';

function barsUnderFinalNames(events: readonly EngineEvent[]): BarEvent[] {
  /** For each name, the places of its bars. */
  const places = new Map<string, number[]>();
  const bars: (BarEvent | undefined)[] = [];
  const take = (symbol: string): number[] => places.get(symbol)?.splice(0) ?? [];
  for (const event of events) {
    if (event.type === 'bar') {
      if (!places.has(event.symbol)) places.set(event.symbol, []);
      places.get(event.symbol)?.push(bars.push(event) - 1);
    }
    if (event.type !== 'renamed' && event.type !== 'removed') continue;
    // Days that a new name had closed before the rename are issued again after it.
    for (const place of take(event.symbol)) bars[place] = undefined;
    if (event.type === 'removed') continue;
    const moved = take(event.from);
    places.set(event.symbol, moved);
    for (const place of moved) bars[place] &&= { ...bars[place], symbol: event.symbol };
  }
  return bars.filter((bar) => bar !== undefined);
}

/** Once the input has ended: the bars of each symbol that is left, under its last name, in the order they closed. */
export function underFinalNames(): OperatorFunction<EngineEvent, BarEvent> {
  return pipe(toArray(), mergeMap(barsUnderFinalNames));
}
