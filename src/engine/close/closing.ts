// When a symbol's open days close.
import { formatTime, type Day } from '../../market/time.js';
import { reject, type Context, type Step } from '../context.js';
import { judgeCompleteness, mendThrough } from '../restate/late-ticks.js';
import { setSource } from '../state/day-sources.js';
import { checkLimits } from '../ticks/breaches.js';
import { dayOfHeld, expirePriceJumps } from '../ticks/price-guard.js';
import { barOfTicks } from '../ticks/roll-up.js';
import { noteLiveClose, openDayBreaches } from '../ticks/standing-breaches.js';
import { settleDays } from './settle.js';

type Scope = Pick<Context, 'rules' | 'state' | 'market'>;

export function isPastClose({ rules, market }: Scope, day: Day, timeMs: number): boolean {
  return timeMs > market.closeMs(day) + rules.graceMs;
}

/** The earliest day that has accepted ticks or held prices. Infinity if there is none. */
export function firstUnclosedDay(scope: Scope): Day {
  const { open, priceJumps } = scope.state.intraday;
  let first = open.length > 0 ? open[0].day : Infinity;
  for (const held of priceJumps) first = Math.min(first, dayOfHeld(scope, held));
  return first;
}

export function hasDayToClose(scope: Scope, timeMs: number): boolean {
  const day = firstUnclosedDay(scope);
  return day < Infinity && isPastClose(scope, day, timeMs);
}

/** Closes each open day up to and including this one. */
export function* closeThrough(context: Context, throughDay: Day): Step {
  const { intraday } = context.state;
  yield* mendThrough(context, throughDay);
  expirePriceJumps(context, throughDay);
  while (intraday.open.length > 0 && intraday.open[0].day <= throughDay) {
    const [open] = intraday.open;
    setSource(context, 'ticks', open.day);
    noteLiveClose(context.state, open.day, openDayBreaches(context.state));
    intraday.open.shift();
    intraday.lone = null;
    judgeCompleteness(context, open);
    yield* settleDays(context, [barOfTicks(open)]);
    // Ticks of the grace period were accepted before there were limits for their day.
    checkLimits(context);
  }
}

/** Gives up on ticks held for their time whose days a `close` message covers. They still count as witnesses. */
export function expireTimeJumps(context: Context, throughDay: Day): void {
  const { intraday } = context.state;
  if (intraday.timeJumps.length === 0) return;
  const expired = intraday.timeJumps.filter((held) => dayOfHeld(context, held) <= throughDay);
  for (const held of expired) {
    const detail = `time ${formatTime(held.message.timeMs)} is a jump that no tick confirmed before the close`;
    reject(context, held, 'unconfirmed', detail);
  }
  intraday.timeJumps = intraday.timeJumps.filter((held) => !expired.includes(held));
  intraday.timeWitnesses += expired.length;
}
