// Bars that arrive ready-made, one at a time or as history.
import type { Bar, Envelope, RejectionReason } from '../market/messages.js';
import { DAY_MS, formatDay } from '../market/time.js';
import { checkLimits } from './breaches.js';
import { closeThrough, firstUnclosedDay } from './closing.js';
import { reject, type Context, type Step } from './context.js';
import { appendDay, closedDay, findDay, lastClosedDay, lastRow } from './days.js';
import { expirePriceJumps, rescreenPrices } from './price-guard.js';
import { cell, emptyTable, endRow } from './rolling-table.js';
import { forgetOldDays, settleDays } from './settle.js';
import { DAY, type SymbolState } from './state.js';

/** A weekend with a holiday on each side. */
const USUAL_GAP_DAYS = 5;

function isSameBar(a: Bar, b: Bar): boolean {
  return a.open === b.open && a.high === b.high && a.low === b.low && a.close === b.close;
}

function firstHeldDay({ days }: SymbolState): number {
  return days.values.length === 0 ? -Infinity : cell(days, days.firstRow, DAY.day);
}

/** Keeps the bars that follow the last closed day. The rest are counted as repeats, or rejected. */
function admit(context: Context, envelope: Envelope, bars: readonly Bar[], isHistory: boolean): Bar[] {
  const { state, counts } = context;
  const admitted: Bar[] = [];
  // Somewhere on earth it is already tomorrow.
  const latestPossibleDay = Math.floor(envelope.receivedAtMs / DAY_MS) + 1;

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
      // A mistyped year would make every later day late. A simulated series that runs on past today does no harm.
      if (bar.day > latestPossibleDay && bar.day - previousDay > USUAL_GAP_DAYS)
        refuse('future', 'lies in the future');
      else admitted.push(bar);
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

/** Puts history before the days of a symbol that went live without it. The models refit at the next close. */
function backfill(context: Context, bars: readonly Bar[]): void {
  const { state } = context;
  const held = Array.from({ length: endRow(state.days) }, (_, row) => closedDay(state, row));
  state.days = emptyTable(state.days.columns, state.days.edition + 1);
  for (const bar of bars) appendDay(state, bar);
  const shift = lastRow(state) + 1;
  held.forEach((day, row) => appendDay(state, row === 0 ? { ...day, logReturn: undefined } : day));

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
    if (earlier.length > 0) backfill(context, earlier);
    bars = bars.filter((bar, i) => !isEarlier(bar, i));
  }

  for (let rest = admit(context, envelope, bars, following !== undefined); rest.length > 0;) {
    const { day } = rest[0];
    yield* closeThrough(context, day - 1);
    expirePriceJumps(context, day);
    intraday.open = intraday.open.filter((open) => open.day !== day);
    intraday.priceWitnesses = [];
    intraday.lone = null;

    const unclosedDay = firstUnclosedDay(context);
    const run = rest.filter((bar) => bar.day < unclosedDay);
    rest = rest.slice(run.length);
    yield* settleDays(context, run, following === undefined ? undefined : following + rest.length);
  }
  rescreenPrices(context);
  checkLimits(context);
}
