// A closing auction's print that comes after its day has closed.
import { formatDay, type Day } from '../../market/time.js';
import { reject, type Context, type Step } from '../context.js';
import { sourceOf } from '../state/day-sources.js';
import { findDay } from '../state/days.js';
import type { HeldTick } from '../state/state.js';
import { noteClosingPrint } from '../ticks/auction.js';
import { isFarFrom, isSureAuction } from '../ticks/price-guard.js';
import { toHeld } from '../ticks/roll-up.js';
import { mendThrough, takeLateTick } from './late-ticks.js';
import { restateBars } from './restate.js';

export function* restateClose(context: Context, tick: HeldTick, day: Day): Step {
  const { state, counts } = context;
  const { price } = tick.message;
  // An incomplete day keeps its ticks, and would lose the print when more of them came.
  if (takeLateTick(context, tick, day)) return yield* mendThrough(context, day);
  const stored = findDay(state, day);
  if (stored !== undefined && sourceOf(context, day) !== 'ticks') return void counts.outOfHoursTicks++;
  // By then it is no longer known whether the day had a larger print.
  if (stored === undefined || (state.intraday.auction?.day ?? day) > day)
    return reject(
      context,
      tick,
      'late',
      `it is a closing print of ${formatDay(day)}, and a later day has begun`,
    );
  if (isFarFrom(context, stored.close, price) && !isSureAuction(context, tick, day, stored.close))
    return reject(
      context,
      tick,
      'unconfirmed',
      `price ${price} is a jump that no tick confirmed before the close`,
    );

  counts.acceptedTicks++;
  noteClosingPrint(context, toHeld(tick).message, day);
  const [high, low] = [Math.max(stored.high, price), Math.min(stored.low, price)];
  yield* restateBars(context, tick, [{ day, open: stored.open, high, low, close: price }], 'auction');
}
