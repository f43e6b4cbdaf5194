// A tick that jumps in price waits for two more on its side. One back at the old level refutes it.
import { carryForward } from '../../market/corporate-actions.js';
import { DAY_MS, type Day } from '../../market/time.js';
import { reject, type Context } from '../context.js';
import { DAY } from '../state/day-columns.js';
import { lastRow, previousCloseFor } from '../state/days.js';
import { cell } from '../state/rolling-table.js';
import type { HeldTick, SymbolState } from '../state/state.js';
import { auctionDayOf, hasAuctionEvidence, isClosingPrint } from './auction.js';
import { acceptTick, toHeld } from './roll-up.js';

export const CONFIRMATIONS = 2;
const MOST_HELD = 8;
/** However wild the market, a print ten times off must still count as a jump. */
const MOST_THRESHOLD = 1;
/** Jumps confirm each other only within this ratio, or a real move would carry a wild print in with it. */
const AGREEING_RATIO = 2;
/** A symbol's first tick is taken back if the confirmed level is this many times off it. */
const WRONG_FIRST_RATIO = 4;
const VOLATILITY_DAYS = 60;
const VOLATILITY_DECAY = 0.94;

/** The exponentially weighted volatility of the latest returns, or 0 before any. */
export function guardVolatility(state: SymbolState): number {
  const last = lastRow(state);
  let [sum, weights] = [0, 0];
  for (let row = Math.max(1, last - VOLATILITY_DAYS + 1); row <= last; row++) {
    sum = VOLATILITY_DECAY * sum + cell(state.days, row, DAY.logReturn) ** 2;
    weights = VOLATILITY_DECAY * weights + 1;
  }
  return weights === 0 ? 0 : Math.sqrt(sum / weights);
}

/** The latest believed price on this day's footing, or NaN before any. */
export function referencePrice(state: SymbolState, day: Day): number {
  const open = state.intraday.open.findLast((candidate) => candidate.day <= day);
  if (open === undefined) return previousCloseFor(state, day);
  return open.day === day ? open.close : carryForward(open.close, open.day, day, state.actions);
}

export function isFarFrom({ rules, state }: Context, reference: number, price: number): boolean {
  if (!(Math.abs(price - reference) > rules.jumpFraction * reference)) return false;
  const threshold = Math.min(MOST_THRESHOLD, rules.jumpVolatilities * state.guardVolatility);
  return Math.abs(Math.log(price / reference)) > threshold;
}

function isJump(context: Context, { message: { timeMs, price } }: HeldTick, day: Day): boolean {
  const { state } = context;
  if (!isFarFrom(context, referencePrice(state, day), price)) return false;
  // A straggler from before a move is not a move back.
  const open = state.intraday.open.find((candidate) => candidate.day === day);
  return !(open !== undefined && timeMs < open.lastMs && price >= open.low && price <= open.high);
}

function ratioBetween(a: number, b: number): number {
  return Math.max(a / b, b / a);
}

/** The trading day of a held tick; outside trading hours, its UTC day. */
export function dayOfHeld({ market }: Pick<Context, 'market'>, { message }: HeldTick): Day {
  return (
    market.hoursAt(message.timeMs)?.day ??
    auctionDayOf(market, message) ??
    Math.floor(message.timeMs / DAY_MS)
  );
}

function refute(context: Context, ticks: readonly HeldTick[], price: number): void {
  for (const held of ticks) {
    reject(
      context,
      held,
      'price-jump',
      `price ${held.message.price} is a jump that the next ticks, at ${price}, refuted`,
    );
  }
}

/** Takes back a symbol's first tick, once others have shown it to be the wrong one. */
export function retractLoneTick(context: Context, reason: 'price-jump' | 'time-jump'): void {
  const { intraday } = context.state;
  if (intraday.lone === null) return;
  reject(
    context,
    intraday.lone,
    reason,
    "it was the symbol's first tick, and the next ones agree on something far from it",
  );
  intraday.lone = null;
  intraday.open = [];
}

/** No tick follows an auction to confirm it, so its condition or size must. */
export function isSureAuction(context: Context, { message }: HeldTick, day: Day, reference: number): boolean {
  return (
    auctionDayOf(context.market, message) === day &&
    hasAuctionEvidence(context, message, day) &&
    ratioBetween(message.price, reference) <= AGREEING_RATIO
  );
}

/** A held print of an auction may have been outdone while it waited. */
function release(context: Context, tick: HeldTick, day: Day): void {
  const isOutdone =
    auctionDayOf(context.market, tick.message) === day && !isClosingPrint(context, tick.message, day);
  if (isOutdone) context.counts.outOfHoursTicks++;
  else acceptTick(context, tick, day);
}

function holdOrConfirm(context: Context, tick: HeldTick, day: Day): void {
  const { intraday } = context.state;
  const { price } = tick.message;
  const reference = referencePrice(context.state, day);
  const agrees = (other: number): boolean =>
    other > reference === price > reference && ratioBetween(other, price) <= AGREEING_RATIO;
  const confirmed = intraday.priceJumps.filter((held) => agrees(held.message.price));

  const witnesses = confirmed.length + intraday.priceWitnesses.filter(agrees).length;
  if (witnesses < CONFIRMATIONS && !isSureAuction(context, tick, day, reference)) {
    intraday.priceJumps.push(toHeld(tick));
    for (const oldest of intraday.priceJumps.splice(0, intraday.priceJumps.length - MOST_HELD)) {
      reject(
        context,
        oldest,
        'unconfirmed',
        `price ${oldest.message.price} is a jump that no tick confirmed`,
      );
    }
    return;
  }

  if (ratioBetween(price, reference) >= WRONG_FIRST_RATIO) retractLoneTick(context, 'price-jump');
  refute(
    context,
    intraday.priceJumps.filter((held) => !confirmed.includes(held)),
    price,
  );
  intraday.priceJumps = [];
  intraday.priceWitnesses = [];
  for (const held of confirmed) release(context, held, dayOfHeld(context, held));
  release(context, tick, day);
}

/** Takes a tick whose time is believed and lies in an open trading day. */
export function screenPrice(context: Context, tick: HeldTick, day: Day): void {
  if (isJump(context, tick, day)) return holdOrConfirm(context, tick, day);
  const { intraday } = context.state;
  // A print that may not set the last price is often a stale one, which refutes nothing.
  if (intraday.priceJumps.length + intraday.priceWitnesses.length > 0 && tick.message.sets !== 'range') {
    refute(context, intraday.priceJumps.splice(0), tick.message.price);
    intraday.priceWitnesses = [];
  }
  release(context, tick, day);
}

/** Judges the held ticks afresh, after news that moves the level they jumped from. */
export function rescreenPrices(context: Context): void {
  for (const held of context.state.intraday.priceJumps.splice(0))
    screenPrice(context, held, dayOfHeld(context, held));
}

/** Gives up on the jumps of days that are closing. They still count as witnesses. */
export function expirePriceJumps(context: Context, throughDay: Day): void {
  const { intraday } = context.state;
  if (intraday.priceJumps.length === 0) return;
  const expired = intraday.priceJumps.filter((held) => dayOfHeld(context, held) <= throughDay);
  for (const held of expired) {
    reject(
      context,
      held,
      'unconfirmed',
      `price ${held.message.price} is a jump that no tick confirmed before the close`,
    );
  }
  intraday.priceJumps = intraday.priceJumps.filter((held) => !expired.includes(held));
  intraday.priceWitnesses = [...intraday.priceWitnesses, ...expired.map((held) => held.message.price)].slice(
    -MOST_HELD,
  );
}
