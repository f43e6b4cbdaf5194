// Events that are issued again, or taken back.
import { formatDay, type Day } from '../../market/time.js';
import type { Context } from '../context.js';
import type { EngineEvent, WithdrawnEvent } from '../events.js';
import type { DayBreach, SymbolState } from '../state/state.js';

/** Numbers the next figures that are issued again. It rises over the symbol's whole life, so no two share an id. */
export function nextRevision(state: SymbolState): number {
  state.dailyRevision = state.revision;
  return (state.restatements = (state.restatements ?? 0) + 1);
}

export function revised<Event extends EngineEvent>(event: Event, revision: number): Event {
  return Object.assign(event, { id: `${event.id}:revision${revision}`, revision });
}

export function withdrawnEvent(
  { state: { symbol } }: Context,
  day: Day,
  { model, level, side, when }: Pick<DayBreach, 'model' | 'level' | 'side' | 'when'>,
): WithdrawnEvent {
  const date = formatDay(day);
  const id = `withdrawn:${symbol}:${date}:${model}:${level}:${side}:${when}`;
  return { type: 'withdrawn', id, symbol, date, model, level, side, when };
}
