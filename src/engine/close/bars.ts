// Bars that arrive ready-made, one at a time or as history.
import type { Bar, Envelope, RejectionReason } from '../../market/messages.js';
import { DAY_MS, formatDay } from '../../market/time.js';
import { emitClose } from '../book-updates/emit.js';
import { reject, type Context, type Step } from '../context.js';
import type { EngineEvent } from '../events.js';
import { forecastAt } from '../forecast/forecasting.js';
import { refit } from '../forecast/refit.js';
import { doubtsIn } from '../state/absurd-prices.js';
import { DAY } from '../state/day-columns.js';
import { appendDay, closedDay, findDay, lastClosedDay, lastRow } from '../state/days.js';
import { cell, emptyTable, endRow } from '../state/rolling-table.js';
import type { SymbolState } from '../state/state.js';
import { checkLimits } from '../ticks/breaches.js';
import { expirePriceJumps, rescreenPrices } from '../ticks/price-guard.js';
import { noteLiveClose, openDayBreaches } from '../ticks/standing-breaches.js';
import { closeThrough, firstUnclosedDay } from './closing.js';
import { reportDoubts } from './doubts.js';
import { forgetOldDays, settleDays } from './settle.js';

function isSameBar(a: Bar, b: Bar): boolean {
  return a.open === b.open && a.high === b.high && a.low === b.low && a.close === b.close;
}

function firstHeldDay({ days }: SymbolState): number {
  return days.values.length === 0 ? -Infinity : cell(days, days.firstRow, DAY.day);
}

/** Keeps the bars that follow the last closed day. The rest are counted as repeats, or rejected. */
function admit(context: Context, envelope: Envelope, bars: readonly Bar[], isHistory: boolean): Bar[] {
  const { rules, state, market, counts } = context;
  const admitted: Bar[] = [];
  bars.forEach((bar, index) => {
    const refuse = (reason: RejectionReason, problem: string): void => {
      const { day, open, high, low, close } = bar;
      const date = formatDay(day);
      const origin = isHistory
        ? { ...envelope, text: JSON.stringify({ date, open, high, low, close }) }
        : envelope;
      reject(context, origin, reason, `the bar of ${date} ${problem}`, isHistory ? `bar${index}` : undefined);
    };
    const previous = admitted.at(-1);
    const previousDay = previous?.day ?? lastClosedDay(state);
    if (bar.day > previousDay) {
      // Taking a day that has not ended as final would make the rest of its ticks late.
      const mayBeOpen = (bar.day + 2) * DAY_MS > envelope.receivedAtMs;
      if (mayBeOpen && market.closeMs(bar.day) > envelope.receivedAtMs + rules.futureToleranceMs) {
        return refuse('future', `is of a day that has not ended on the market ${market.name}`);
      }
      if (bar.rangeProblem) refuse('non-positive-price', `counts with its close alone: ${bar.rangeProblem}`);
      admitted.push(bar);
      return;
    }
    const known = bar.day === previous?.day ? previous : findDay(state, bar.day);
    const isForgotten = state.days.firstRow > 0 && bar.day < firstHeldDay(state);
    if (known ? isSameBar(known, bar) : isHistory && isForgotten) counts.repeats++;
    else if (known) refuse('conflict', 'differs from the one already received for that day');
    else refuse('late', `arrived after ${formatDay(previousDay)} had closed`);
  });
  return admitted;
}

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
  for (const event of again.events) {
    context.events.push(
      Object.assign(event, { id: `${event.id}:backfill${state.days.edition}`, history: true }),
    );
  }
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

  for (let rest = admit(context, envelope, bars, following !== undefined); rest.length > 0;) {
    const { day } = rest[0];
    yield* closeThrough(context, day - 1);
    expirePriceJumps(context, day);
    if (intraday.open.at(0)?.day === day) noteLiveClose(state, day, openDayBreaches(state));
    intraday.open = intraday.open.filter((open) => open.day !== day);
    intraday.priceWitnesses = [];
    intraday.lone = null;

    const unclosedDay = firstUnclosedDay(context);
    const run = rest.filter((bar) => bar.day < unclosedDay);
    rest = rest.slice(run.length);
    yield* settleDays(context, run, following === undefined ? undefined : following + rest.length, envelope);
  }
  rescreenPrices(context);
  checkLimits(context);
}
