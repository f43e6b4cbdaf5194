// The breaches that alerts are raised on. They follow from the state, so a restart shows the same ones.
import { lossOn } from '../../evaluation/record.js';
import type { Day } from '../../market/time.js';
import type { BreachEvent } from '../events.js';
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

/** Adds to what is kept of a day that is being closed live. */
export function noteLiveClose(state: SymbolState, day: Day, breaches: readonly DayBreach[]): void {
  const earlier = state.lastLiveClose?.day === day ? state.lastLiveClose.breaches : [];
  state.lastLiveClose = { day, breaches: [...earlier, ...breaches] };
}

/** Those of the last closed day and of the open one. */
export function standingBreaches(state: SymbolState): readonly DayBreach[] {
  const { lastLiveClose } = state;
  const open = openDayBreaches(state);
  return lastLiveClose?.day === lastClosedDay(state) ? open.concat(lastLiveClose.breaches) : open;
}
