// The intraday breaches that stand on earlier days. A day's range does not tell them once a bar has replaced its ticks.
import type { Day } from '../../market/time.js';
import type { DayBreach, SymbolState } from '../state/state.js';
import { limitName } from '../ticks/breaches.js';

/** They are written with every close. At the usual levels, so many reach back some months. */
const MOST_CROSSED_DAYS = 8;

export function crossedLimits(breaches: readonly DayBreach[]): string[] {
  return breaches.filter(({ when }) => when === 'intraday').map((breach) => limitName(breach.model, breach));
}

/** Of a day before the last live one. Undefined if it is older than those that are kept. */
export function limitsCrossedOn({ crossedDays = [] }: SymbolState, day: Day): readonly string[] | undefined {
  if (crossedDays.length === MOST_CROSSED_DAYS && day < crossedDays[0][0]) return undefined;
  return crossedDays.find(([each]) => each === day)?.[1] ?? [];
}

export function setLimitsCrossed(state: SymbolState, day: Day, limits: readonly string[]): void {
  const { crossedDays = [] } = state;
  const others = crossedDays.filter(([each]) => each !== day);
  if (limits.length === 0 && others.length === crossedDays.length) return;
  state.crossedDays = [...others, [day, limits] as const].sort(([a], [b]) => a - b).slice(-MOST_CROSSED_DAYS);
}
