// The breaches that alerts are raised on. They follow from the state, so a restart shows the same ones.
import { lossOn } from '../../evaluation/record.js';
import type { Day } from '../../market/time.js';
import type { Context } from '../context.js';
import type { BreachEvent } from '../events.js';
import { crossedLimits, setLimitsCrossed } from '../restate/crossed-days.js';
import { revised, withdrawnEvent } from '../restate/revision.js';
import { lastClosedDay, previousCloseFor } from '../state/days.js';
import { riskFigures } from '../state/risk-array.js';
import type { DayBreach, SymbolState } from '../state/state.js';
import { limitName } from './breaches.js';

export function dayBreachOf(day: Day, event: BreachEvent): DayBreach {
  const { model, level, side, when, loss, es } = event;
  return { day, model, level, side, when, loss, var: event.var, es };
}

/** Each with the day's worst loss so far. */
export function openDayBreaches(state: SymbolState): DayBreach[] {
  const open = state.intraday.open.at(0);
  if (open === undefined || open.breached.length === 0) return [];
  const previousClose = previousCloseFor(state, open.day);
  const breaches: DayBreach[] = [];
  for (const { name, levels, forecast } of state.models) {
    for (const figure of riskFigures(levels, forecast?.risk ?? [])) {
      if (!open.breached.includes(limitName(name, figure))) continue;
      const { level, side, es } = figure;
      const loss = lossOn(side, Math.log((side === 'long' ? open.low : open.high) / previousClose));
      // A split that came after the ticks takes the loss away again.
      if (loss > figure.var)
        breaches.push({
          day: open.day,
          model: name,
          level,
          side,
          var: figure.var,
          es,
          when: 'intraday',
          loss,
        });
    }
  }
  return breaches;
}

/** Withdraws the open day's breaches that no longer stand, as its limits or the close before it have changed. */
export function withdrawUncrossed(context: Context, revisionOf: () => number): void {
  const { state, events } = context;
  const open = state.intraday.open.at(0);
  if (open === undefined || open.breached.length === 0) return;
  const standing = openDayBreaches(state).map((breach) => limitName(breach.model, breach));
  const disproved = state.models.flatMap(({ name: model, levels }) =>
    riskFigures(levels, [])
      .map(({ level, side }) => ({ model, level, side, when: 'intraday' as const }))
      .filter(
        (limit) =>
          open.breached.includes(limitName(model, limit)) && !standing.includes(limitName(model, limit)),
      ),
  );
  if (disproved.length === 0) return;
  const revision = revisionOf();
  [open.breached, open.revision] = [standing, revision];
  for (const limit of disproved) events.push(revised(withdrawnEvent(context, open.day, limit), revision));
}

/** Adds to what is kept of a day that is being closed live. */
export function noteLiveClose(state: SymbolState, day: Day, breaches: readonly DayBreach[]): void {
  const last = state.lastLiveClose;
  if (last && last.day !== day) setLimitsCrossed(state, last.day, crossedLimits(last.breaches));
  const earlier = last?.day === day ? last.breaches : [];
  state.lastLiveClose = { day, breaches: [...earlier, ...breaches] };
}

/** Those of the last closed day and of the open one. */
export function standingBreaches(state: SymbolState): readonly DayBreach[] {
  const { lastLiveClose } = state;
  const open = openDayBreaches(state);
  return lastLiveClose?.day === lastClosedDay(state) ? open.concat(lastLiveClose.breaches) : open;
}
