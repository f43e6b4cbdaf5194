// Putting a symbol's state in front of the input that its new name received before the rename did.
import { carryForward } from '../../market/corporate-actions.js';
import type { Bar, Envelope } from '../../market/messages.js';
import { closeThrough, firstUnclosedDay, hasDayToClose } from '../close/closing.js';
import { isIncomplete, setIncomplete } from '../close/incomplete.js';
import { settleDays } from '../close/settle.js';
import type { Context, Step } from '../context.js';
import { setSource, sourceOf } from '../state/day-sources.js';
import { closedDay, lastRow } from '../state/days.js';
import type { Auction, OpenDay, SymbolState } from '../state/state.js';
import { step } from '../step.js';
import { checkLimits } from '../ticks/breaches.js';
import { expirePriceJumps, rescreenPrices } from '../ticks/price-guard.js';
import { noteLiveClose, openDayBreaches } from '../ticks/standing-breaches.js';

/** A return that the closes imply is left to be worked out again, as the old name may know of a split. */
function barAt(state: SymbolState, row: number): Bar {
  const { logReturn, ...bar } = closedDay(state, row);
  if (row === 0) return bar;
  const before = closedDay(state, row - 1);
  const implied = Math.log(bar.close / carryForward(before.close, before.day, bar.day, state.actions));
  return logReturn === implied ? bar : { ...bar, logReturn };
}

/** One day's ticks under both names. */
function joinedDay(old: OpenDay, newer: OpenDay): OpenDay {
  const surer = old.rangeOnly === newer.rangeOnly ? undefined : old.rangeOnly ? newer : old;
  const first = surer ?? (newer.firstMs < old.firstMs ? newer : old);
  const { high, highMs } = newer.high > old.high ? newer : old;
  const { low, lowMs } = newer.low < old.low ? newer : old;
  return {
    ...(surer ?? (newer.lastMs >= old.lastMs ? newer : old)),
    open: first.open,
    firstMs: first.firstMs,
    high,
    highMs,
    low,
    lowMs,
    ticks: old.ticks + newer.ticks,
    breached: old.breached,
    ...(old.revision !== undefined && { revision: old.revision }),
  };
}

function joinedAuction(old: Auction | undefined, newer: Auction): Auction {
  if (old?.day !== newer.day) return old && old.day > newer.day ? old : newer;
  return { ...old, ...newer, volume: old.volume + newer.volume, ticks: old.ticks + newer.ticks };
}

function* closeAgain(context: Context, newer: SymbolState, row: number): Step {
  const { state } = context;
  let bar = barAt(newer, row);
  const source = sourceOf({ ...context, state: newer }, bar.day);
  yield* closeThrough(context, bar.day - 1);
  expirePriceJumps(context, bar.day);
  setSource(context, source, bar.day);
  setIncomplete(state, bar.day, isIncomplete(newer, bar.day));
  const open = state.intraday.open.at(0);
  if (open?.day === bar.day) {
    noteLiveClose(state, bar.day, openDayBreaches(state));
    state.intraday.open.shift();
    // The name changed during the day, so each has a part of it. A ready-made bar has all of it.
    const late = newer.intraday.unfinished?.find((each) => each.late.open[0].day === open.day)?.late;
    if (late) late.open[0] = joinedDay(open, late.open[0]);
    if (source === 'ticks')
      bar = {
        ...bar,
        open: open.open,
        high: Math.max(open.high, bar.high),
        low: Math.min(open.low, bar.low),
      };
  }
  yield* settleDays(context, [bar], source === 'history' ? lastRow(newer) - row : undefined);
}

function* joinOpenDays(context: Context, { intraday: newer }: SymbolState): Step {
  const { intraday } = context.state;
  intraday.clockMs = Math.max(intraday.clockMs, newer.clockMs);
  for (const open of newer.open) {
    const at = intraday.open.findIndex(({ day }) => day === open.day);
    if (at < 0) intraday.open.push({ ...open, breached: [] });
    else intraday.open[at] = joinedDay(intraday.open[at], open);
  }
  if (newer.unfinished) intraday.unfinished = [...(intraday.unfinished ?? []), ...newer.unfinished];
  if (newer.auction) intraday.auction = joinedAuction(intraday.auction, newer.auction);
  intraday.open.sort((a, b) => a.day - b.day);
  intraday.priceJumps.push(...newer.priceJumps);
  intraday.timeJumps.push(...newer.timeJumps);
  checkLimits(context);
  while (hasDayToClose(context, intraday.clockMs)) yield* closeThrough(context, firstUnclosedDay(context));
  rescreenPrices(context);
}

/** Takes the newer state's days, which all follow the last one closed, as if they were arriving now. */
export function* joinNewer(context: Context, newer: SymbolState, rename: Envelope): Step {
  const { symbol, intraday } = context.state;
  for (const action of newer.actions) yield* step(context, rename, { type: 'action', symbol, action }) ?? [];
  if (lastRow(newer) >= 0 || newer.intraday.open.length > 0) {
    intraday.lone = null;
    intraday.priceWitnesses = newer.intraday.priceWitnesses;
  }
  for (let row = 0; row <= lastRow(newer); row++) yield* closeAgain(context, newer, row);
  yield* joinOpenDays(context, newer);
}
