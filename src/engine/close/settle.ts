// What happens at a close: bar, outcome, refit, forecast.
import type { Bar, Origin } from '../../market/messages.js';
import { emitClose, lastTradingRow } from '../book-updates/emit.js';
import type { Context, Step } from '../context.js';
import type { EngineEvent } from '../events.js';
import { forecastAt, scoreAt } from '../forecast/forecasting.js';
import { expectFits, refit } from '../forecast/refit.js';
import { firstRowNeeded } from '../forecast/schedule.js';
import { doubtsIn, LOOK_BACK_DAYS } from '../state/absurd-prices.js';
import { appendDay, firstHeldDay, lastRow } from '../state/days.js';
import { dropBefore } from '../state/rolling-table.js';
import { saveMemory } from '../state/state.js';
import { guardVolatility } from '../ticks/price-guard.js';
import { dayBreachOf, noteLiveClose } from '../ticks/standing-breaches.js';
import { barEvent } from './bar-event.js';
import { reportDoubts } from './doubts.js';

function* settleRow(context: Context, row: number, bar: Bar, isHistory: boolean): Step {
  const { state, events } = context;
  events.push(barEvent(context, row, bar));
  const firstScored = events.length;
  for (const model of state.models) scoreAt(context, model, row, isHistory);
  if (!isHistory) {
    const breaches = events.slice(firstScored).filter((event) => event.type === 'breach');
    noteLiveClose(
      state,
      bar.day,
      breaches.map((event) => dayBreachOf(bar.day, event)),
    );
  }
  yield* refit(context, row);
  // A simulation is long, so the driver gets a turn between two.
  if (context.rules.horizon > 1) yield [];
  forecastAt(context, row);
}

/** Forgets the days that no restatement needs any more, with what is known of them. */
export function forgetOldDays({ rules, state }: Context): void {
  // If a restated fit is refused, the one before it is needed. A recalibrated model needs those of every day that can be restated.
  const spareRows =
    rules.refitEvery +
    (rules.models.some((model) => model.isRecalibrated) ? rules.window + rules.refitEvery : 0);
  const { firstRow } = state.days;
  dropBefore(state.days, firstRowNeeded(lastRow(state), rules) - 1 - spareRows - LOOK_BACK_DAYS);
  if (state.days.firstRow > firstRow) {
    const firstDay = firstHeldDay(state);
    state.actions = state.actions.filter(({ day }) => day >= firstDay);
    state.sources &&= state.sources.filter((_, i, runs) => (runs.at(i + 1)?.[0] ?? Infinity) > firstDay);
    state.incompleteDays &&= state.incompleteDays.filter((day) => day >= firstDay);
  }
  state.guardVolatility = guardVolatility(state);
  saveMemory(state);
}

/**
 * Closes days that follow the last one closed. For history, `following` counts its bars still to come,
 * and only the monitored days at its end are forecast and scored.
 */
export function* settleDays(
  context: Context,
  bars: readonly Bar[],
  following?: number,
  origin?: Origin,
): Step {
  const { rules, state } = context;
  if (bars.length === 0) return;
  state.dailyRevision = state.revision;
  // All are stored first so that their fits can run side by side. Each row reads only those up to itself.
  for (const bar of bars) appendDay(state, bar);
  const firstRow = lastRow(state) - bars.length + 1;
  const isHistory = following !== undefined;
  const skipped = isHistory ? Math.max(0, bars.length + following - rules.monitoredDays - 1) : 0;
  const events: EngineEvent[] = isHistory ? [] : context.events;
  const settling = { ...context, events };

  if (origin)
    reportDoubts(context, origin, doubtsIn(state.days, firstRow, firstRow + Math.min(skipped, bars.length)));
  if (skipped > 0) for (const model of state.models) scoreAt(settling, model, firstRow, isHistory);
  for (let i = skipped; i < bars.length; i++) expectFits(context, firstRow + i);
  for (let i = skipped; i < bars.length; i++) {
    yield* settleRow(settling, firstRow + i, bars[i], isHistory);
    const isLast =
      following === 0 && rules.updateRules && firstRow + i === lastTradingRow(context, lastRow(state)).row;
    emitClose(context, firstRow + i, isHistory ? (isLast ? 'last' : 'earlier') : undefined);
  }
  if (isHistory) for (const event of events) context.events.push(Object.assign(event, { history: true }));

  forgetOldDays(context);
  if (!following) context.expectClose(state);
}
