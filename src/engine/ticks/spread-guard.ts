// A quote that is suddenly far wider than its symbol's others has lost a side, so its mid is no price.
import { meanSpread, suddenStub } from '../../market/quotes.js';
import type { Day } from '../../market/time.js';
import { reject, type Context } from '../context.js';
import type { HeldTick } from '../state/state.js';
import { referencePrice } from './price-guard.js';

/** False if it is rejected. After a trading day without a sound quote, the wide ones are the usual ones. */
export function screenSpread(context: Context, tick: HeldTick, day: Day): boolean {
  const { price, spread } = tick.message;
  // A locked quote says nothing of the usual spread.
  if (!spread) return true;
  const { intraday } = context.state;
  const { quoted } = intraday;
  const usual = quoted && day <= context.market.nextTradingDay(quoted.day) ? quoted.spread : spread;
  const detail = suddenStub({ price, spread }, usual, referencePrice(context.state, day));
  if (detail !== undefined) {
    reject(context, tick, 'invalid-quote', detail);
    return false;
  }
  intraday.quoted = { day, spread: meanSpread(usual, spread) };
  return true;
}
