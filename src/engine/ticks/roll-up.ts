import type { Bar } from '../../market/messages.js';
import { HOUR_MS, type Day } from '../../market/time.js';
import { emitMark } from '../book-updates/emit.js';
import type { Context } from '../context.js';
import type { HeldTick, OpenDay } from '../state/state.js';
import { addVolume, noteClosingPrint } from './auction.js';
import { checkLimits } from './breaches.js';

/** Keeps a symbol's stored state small, whatever its ticks are padded with. */
const MOST_HELD_CHARACTERS = 4096;
export const LIVE_WITHIN_MS = HOUR_MS;

/** Whether a tick came from a live feed, as opposed to a replay of old ones. */
export function isLive({ receivedAtMs, message }: HeldTick): boolean {
  return receivedAtMs - message.timeMs <= LIVE_WITHIN_MS;
}

/** A copy that holds nothing but what is stored. */
export function toHeld({ source, position, text, truncated, receivedAtMs, message }: HeldTick): HeldTick {
  const { timeMs, price, size, sets, spread } = message;
  return {
    source,
    position,
    // A slice would keep alive the whole batch that the text was cut from.
    text: structuredClone(text.slice(0, MOST_HELD_CHARACTERS)),
    ...((truncated ?? text.length > MOST_HELD_CHARACTERS) && { truncated: true }),
    receivedAtMs,
    message: {
      timeMs,
      price,
      ...(size !== undefined && { size }),
      ...(sets && { sets }),
      ...(spread !== undefined && { spread }),
    },
  };
}

/** Undefined in a replay, where it would only make the state depend on the time of the run. */
export function delayOf(isLiveTick: boolean, delayMs: number): number | undefined {
  return isLiveTick ? Math.max(0, Math.round(delayMs)) : undefined;
}

export function barOfTicks({ day, open, high, low, close, ticks }: OpenDay): Bar {
  return { day, open, high, low, close, ticks };
}

/** Open and close go by the ticks' own times, and arrival order breaks ties. */
function addToBar(context: Context, tick: HeldTick, day: Day): void {
  const { intraday, days } = context.state;
  const { timeMs, price, sets } = tick.message;
  const live = isLive(tick);
  const delayMs = delayOf(live, tick.receivedAtMs - timeMs);
  const isAuction = context.market.hoursAt(timeMs) === undefined;
  if (isAuction) noteClosingPrint(context, toHeld(tick).message, day);
  else addVolume(context, tick.message, day);
  context.counts.acceptedTicks++;
  intraday.lone = intraday.open.length === 0 && days.values.length === 0 ? toHeld(tick) : null;

  const open = intraday.open.find((candidate) => candidate.day === day);
  if (open === undefined) {
    const prices = { open: price, high: price, low: price, close: price };
    const times = { firstMs: timeMs, highMs: timeMs, lowMs: timeMs, lastMs: timeMs };
    intraday.open.push({
      day,
      ...prices,
      ...times,
      ticks: 1,
      live,
      breached: [],
      delayMs,
      ...(sets === 'range' && { rangeOnly: true }),
    });
    intraday.open.sort((a, b) => a.day - b.day);
    checkLimits(context);
    return;
  }

  open.ticks++;
  if (sets !== 'range') {
    if (open.rangeOnly ?? timeMs < open.firstMs) [open.open, open.firstMs] = [price, timeMs];
    if (open.rangeOnly ?? (isAuction || timeMs >= open.lastMs)) {
      open.close = price;
      open.lastMs = timeMs;
      open.live = live;
      open.delayMs = delayMs;
    }
    if (open.rangeOnly) delete open.rangeOnly;
  }
  if (price > open.high) [open.high, open.highMs] = [price, timeMs];
  else if (price < open.low) [open.low, open.lowMs] = [price, timeMs];
  else return;
  checkLimits(context);
}

export function acceptTick(context: Context, tick: HeldTick, day: Day): void {
  addToBar(context, tick, day);
  emitMark(context);
}
