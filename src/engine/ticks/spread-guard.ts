// A quote that is suddenly far wider than its symbol's others has lost a side, so its mid is no price.
import type { Day } from '../../market/time.js';
import { reject, type Context } from '../context.js';
import type { HeldTick } from '../state/state.js';
import { referencePrice } from './price-guard.js';

/** Of the mid. A narrower quote is never taken for a stub. */
export const LEAST_STUB_SPREAD = 0.05;
const MOST_USUAL_SPREADS = 20;
const SPREAD_DECAY = 0.9;

export function meanSpread(mean: number, spread: number): number {
  return SPREAD_DECAY * mean + (1 - SPREAD_DECAY) * spread;
}

/** False if it is rejected. After a trading day without a sound quote, the wide ones are the usual ones. */
export function screenSpread(context: Context, tick: HeldTick, day: Day): boolean {
  const { price, spread } = tick.message;
  // A locked quote says nothing of the usual spread.
  if (!spread) return true;
  const { intraday } = context.state;
  const { quoted } = intraday;
  const usual = quoted && day <= context.market.nextTradingDay(quoted.day) ? quoted.spread : spread;
  const isWide = spread > LEAST_STUB_SPREAD * price && spread > MOST_USUAL_SPREADS * usual;
  // Spreads widen in a crash. Once both sides have left the last price this far behind, the mid is the better guess.
  if (isWide && !(Math.abs(price - referencePrice(context.state, day)) > spread)) {
    const [shown, shownUsual] = [spread, usual].map((each) => Number(each.toPrecision(4)));
    const detail = `its spread is ${shown} where ${shownUsual} is usual, and a stub quote has no mid`;
    reject(context, tick, 'invalid-quote', detail);
    return false;
  }
  intraday.quoted = { day, spread: meanSpread(usual, spread) };
  return true;
}
