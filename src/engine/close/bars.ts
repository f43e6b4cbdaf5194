// Bars that arrive ready-made, one at a time or as history.
import type { Bar, Envelope } from '../../market/messages.js';
import { emitClose } from '../book-updates/emit.js';
import type { Context, Step } from '../context.js';
import type { EngineEvent } from '../events.js';
import { forecastAt } from '../forecast/forecasting.js';
import { refit } from '../forecast/refit.js';
import { restateBars } from '../restate/restate.js';
import { nextRevision } from '../restate/revision.js';
import { isSeriesOfReturns } from '../restate/rewrite-days.js';
import { doubtsIn } from '../state/absurd-prices.js';
import { setSource } from '../state/day-sources.js';
import { appendDay, closedDay, firstHeldDay, lastRow } from '../state/days.js';
import { emptyTable, endRow } from '../state/rolling-table.js';
import { checkLimits } from '../ticks/breaches.js';
import { expirePriceJumps, rescreenPrices } from '../ticks/price-guard.js';
import { noteLiveClose, openDayBreaches, withdrawUncrossed } from '../ticks/standing-breaches.js';
import { admitBars } from './admit-bars.js';
import { closeThrough, firstUnclosedDay } from './closing.js';
import { reportDoubts } from './doubts.js';
import { forgetOldDays, settleDays } from './settle.js';

/** Puts history before the days of a symbol that went live without it. */
function* backfill(context: Context, envelope: Envelope, bars: readonly Bar[]): Step {
  const { state } = context;
  const held = Array.from({ length: endRow(state.days) }, (_, row) => closedDay(state, row));
  const reported = new Set(doubtsIn(state.days, 0, held.length).map(({ date }) => date));
  state.days = emptyTable(state.days.columns, state.days.edition + 1);
  for (const bar of bars) appendDay(state, bar);
  const shift = lastRow(state) + 1;
  held.forEach((day, row) => appendDay(state, row === 0 ? { ...day, logReturn: undefined } : day));
  // The history can also show up a live day that passed without it.
  const doubts = doubtsIn(state.days, 0, endRow(state.days)).filter(({ date }) => !reported.has(date));
  reportDoubts(context, envelope, doubts);

  for (const model of state.models) {
    const { active } = model;
    model.attemptedRow = -1;
    model.active = active && {
      ...active,
      firstRow: active.firstRow + shift,
      lastRow: active.lastRow + shift,
      serial: active.serial + 1,
    };
  }
  state.dailyRevision = state.revision;
  forgetOldDays(context);

  // The last close is forecast again, so these events need ids of their own.
  const again = { ...context, events: [] as EngineEvent[] };
  yield* refit(again, lastRow(state));
  forecastAt(again, lastRow(state));
  emitClose(context, lastRow(state), 'last');
  const revision = again.events.length > 0 && nextRevision(state);
  for (const event of again.events) {
    context.events.push(
      Object.assign(event, { id: `${event.id}:backfill${state.days.edition}`, history: true, revision }),
    );
  }
}

/** Before a bar takes the place of the open day's ticks. Their breaches stand, unless its range disproves them. */
function keepBreachesWithin(context: Context, { day, high, low }: Bar): void {
  const { state } = context;
  const [open] = state.intraday.open;
  if (high > low) [open.low, open.high] = [Math.max(open.low, low), Math.min(open.high, high)];
  withdrawUncrossed(context, () => nextRevision(state));
  noteLiveClose(state, day, openDayBreaches(state));
}

/** `following` is given for history only. A bar for an open day takes the place of that day's ticks. */
export function* receiveBars(
  context: Context,
  envelope: Envelope,
  bars: readonly Bar[],
  following?: number,
): Step {
  const { state } = context;
  const { intraday } = state;
  if (following === 0 && state.days.firstRow === 0) {
    const firstDay = firstHeldDay(state);
    // A second bar for one of those days stays behind, to be judged against the first.
    const isEarlier = (bar: Bar, i: number): boolean => bar.day < firstDay && bar.day !== bars[i - 1]?.day;
    const earlier = bars.filter(isEarlier);
    if (earlier.length > 0) yield* backfill(context, envelope, earlier);
    bars = bars.filter((bar, i) => !isEarlier(bar, i));
  }

  const { new: admitted, restating } = admitBars(context, envelope, bars, following !== undefined);
  if (restating.length > 0)
    yield* restateBars(
      context,
      envelope,
      restating,
      restating.some((bar) => bar.isCorrection) ? 'correction' : 'bar',
      { isOfReturns: isSeriesOfReturns(bars) },
    );

  for (let rest = admitted; rest.length > 0;) {
    const { day } = rest[0];
    yield* closeThrough(context, day - 1);
    expirePriceJumps(context, day);
    const hadTicks = intraday.open.at(0)?.day === day;
    // Official closes come in files, and so as history. A day that was traded live must still raise its breach.
    const isLive =
      following === undefined || hadTicks || (rest[0].isCorrection && state.lastLiveClose !== undefined);
    setSource(context, isLive ? 'bar' : 'history', day);
    if (hadTicks) keepBreachesWithin(context, rest[0]);
    intraday.open = intraday.open.filter((open) => open.day !== day);
    intraday.priceWitnesses = [];
    intraday.lone = null;

    const unclosedDay = firstUnclosedDay(context);
    const run = isLive ? [rest[0]] : rest.filter((bar) => bar.day < unclosedDay);
    rest = rest.slice(run.length);
    yield* settleDays(context, run, isLive ? undefined : following + rest.length, envelope);
  }
  rescreenPrices(context);
  checkLimits(context);
}
