// The missing ticks of a day that was closed incomplete. They pass the price guard into a bar of their own, which
// restates the day once for many of them.
import type { Day } from '../../market/time.js';
import { hasStoppedEarly, isIncomplete, paceAfter, setIncomplete } from '../close/incomplete.js';
import type { Context, Step } from '../context.js';
import { firstHeldDay } from '../state/days.js';
import {
  newIntraday,
  type HeldTick,
  type OpenDay,
  type SymbolState,
  type UnfinishedDay,
} from '../state/state.js';
import { expirePriceJumps, screenPrice } from '../ticks/price-guard.js';
import { barOfTicks } from '../ticks/roll-up.js';
import { screenSpread } from '../ticks/spread-guard.js';
import { restateBars } from './restate.js';

/** A feed's gap is filled soon or never, and each such day is written with every commit. */
const MOST_UNFINISHED_DAYS = 5;

/** For a day of ticks that is being closed, before it is stored. */
export function judgeCompleteness({ state, market }: Context, open: OpenDay): void {
  const { intraday, pace } = state;
  state.pace = paceAfter(market, pace, open);
  if (!hasStoppedEarly(market, pace, open)) return;
  setIncomplete(state, open.day, true);
  const late = {
    ...newIntraday(),
    open: [open],
    ...structuredClone({ auction: intraday.auction, quoted: intraday.quoted }),
  };
  intraday.unfinished = [
    ...(intraday.unfinished ?? []).slice(1 - MOST_UNFINISHED_DAYS),
    { late, pace, receivedAtMs: null },
  ];
}

/** The symbol as the guard must see it: with this day open, and with no limits or books to tell. */
function guarding(context: Context, { late }: UnfinishedDay): Context {
  const rules = { ...context.rules, updateRules: undefined };
  return { ...context, rules, state: { ...context.state, intraday: late, models: [] } };
}

function unfinishedOn({ intraday }: SymbolState, day: Day): UnfinishedDay | undefined {
  return intraday.unfinished?.find(({ late }) => late.open[0].day === day);
}

/** The symbol as it knows the ticks of this day. */
export function contextOfDay(context: Context, day: Day): Context {
  const unfinished = unfinishedOn(context.state, day);
  return unfinished ? guarding(context, unfinished) : context;
}

/** False if its day takes no more ticks. */
export function takeLateTick(context: Context, tick: HeldTick, day: Day): boolean {
  const { state } = context;
  const unfinished = unfinishedOn(state, day);
  if (unfinished === undefined || day < firstHeldDay(state)) return false;
  unfinished.receivedAtMs = tick.receivedAtMs;
  const guarded = guarding(context, unfinished);
  if (screenSpread(guarded, tick, day)) screenPrice(guarded, tick, day);
  return true;
}

/** The days that have had ticks since they were last restated. */
export function unmendedDays({ intraday }: SymbolState): UnfinishedDay[] {
  return intraday.unfinished?.filter(({ receivedAtMs }) => receivedAtMs !== null) ?? [];
}

/**
 * The latest day that a tick of this time shows to have had its ticks: the feed has gone on in order, or the day is
 * now whole. Otherwise old and new ticks are coming mixed, and it waits for the clock or the next close.
 */
export function mendableDay({ state, market }: Context, timeMs: number): Day | undefined {
  if (state.intraday.unfinished === undefined) return undefined;
  const isMendable = ({ late, pace }: UnfinishedDay): boolean => {
    const [ticks] = late.open;
    const isNowWhole = isIncomplete(state, ticks.day) && !hasStoppedEarly(market, pace, ticks);
    return market.dayOpenedBy(timeMs) > ticks.day && (state.intraday.open.length === 0 || isNowWhole);
  };
  return unmendedDays(state).findLast(isMendable)?.late.open[0].day;
}

export function* mendThrough(context: Context, throughDay: Day): Step {
  for (const unfinished of unmendedDays(context.state)) {
    const { late, pace, receivedAtMs } = unfinished;
    const [ticks] = late.open;
    if (ticks.day > throughDay) continue;
    unfinished.receivedAtMs = null;
    expirePriceJumps(guarding(context, unfinished), ticks.day);
    const mended = { ticks, isIncomplete: hasStoppedEarly(context.market, pace, ticks) };
    // The silence was the feed's, so it must not become the symbol's habit.
    if (!mended.isIncomplete && isIncomplete(context.state, ticks.day))
      context.state.pace = paceAfter(context.market, context.state.pace, ticks);
    yield* restateBars(context, { receivedAtMs: receivedAtMs ?? 0 }, [barOfTicks(ticks)], 'ticks', {
      mended,
    });
  }
}
