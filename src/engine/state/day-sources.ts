// Where each closed day came from. A day of ticks gives way to a bar, and a day of history raises no breach.
import { lossOn } from '../../evaluation/record.js';
import type { Market } from '../../market/market.js';
import type { Day } from '../../market/time.js';
import { lastClosedDay } from './days.js';
import { scoredDaysOf } from './scores.js';
import { TESTED_DAYS, type DaySource, type SymbolState } from './state.js';

interface Scope {
  readonly state: SymbolState;
  readonly market: Market;
}

/** Exceedances of history are not counted, so it ends where the scores hold more of them than the counts do. */
function lastDayOfHistory({ models }: SymbolState): Day {
  let last = -Infinity;
  for (const model of models) {
    const left = [...model.exceedances];
    const uncounted = scoredDaysOf(model, TESTED_DAYS).findLast(({ logReturn, risk }) =>
      risk.some((figure, limit) => lossOn(figure.side, logReturn) > figure.var && --left[limit] < 0),
    );
    last = Math.max(last, uncounted?.day ?? -Infinity);
  }
  return last;
}

/** Format 1 kept no sources. Of its days, only the last can be shown to be of ticks. */
function inferredSources({ state, market }: Scope): [Day, DaySource][] {
  const day = state.lastLiveClose?.day;
  if (day === undefined) return [];
  const hours = market.hoursOn(day);
  const hadTicks = hours !== undefined && state.intraday.clockMs >= hours.openMs;
  const firstLiveDay = lastDayOfHistory(state) + 1;
  return [
    ...(firstLiveDay < day
      ? [[Math.max(firstLiveDay, Number.MIN_SAFE_INTEGER), 'bar'] as [Day, DaySource]]
      : []),
    [day, hadTicks ? 'ticks' : 'bar'],
    ...(day < lastClosedDay(state) ? [[day + 1, 'history'] as [Day, DaySource]] : []),
  ];
}

/** It must be called before anything else of a close or a restatement, as it may infer them from the state. */
export function sourcesOf(scope: Scope): readonly (readonly [Day, DaySource])[] {
  return (scope.state.sources ??= inferredSources(scope));
}

export function sourceOf(scope: Scope, day: Day): DaySource {
  return sourcesOf(scope).findLast(([fromDay]) => fromDay <= day)?.[1] ?? 'history';
}

/** Sets it for the days from one up to, but not including, another. */
export function setSource(scope: Scope, source: DaySource, fromDay: Day, toDay = Infinity): void {
  const runs = sourcesOf(scope);
  if (toDay === Infinity && (runs.at(-1)?.[1] ?? 'history') === source) return;
  const all: (readonly [Day, DaySource])[] = [
    ...runs.filter(([day]) => day < fromDay),
    [fromDay, source],
    ...(toDay < Infinity ? [[toDay, sourceOf(scope, toDay)] as const] : []),
    ...runs.filter(([day]) => day > toDay),
  ];
  scope.state.sources = all.filter(([, each], i) => each !== (all[i - 1]?.[1] ?? 'history'));
}
