// Which days the clock closes on a live feed. It goes by the feed's own progress, as a feed may be delayed.
import type { Market } from '../../market/market.js';
import type { Day } from '../../market/time.js';
import type { Context } from '../context.js';
import { dayOfHeld } from '../ticks/price-guard.js';
import { isLive } from '../ticks/roll-up.js';
import { hasDayToClose, isPastClose } from './closing.js';

type Scope = Pick<Context, 'rules' | 'state' | 'market'>;

/** A delay varies by some seconds, and the last tick's is only one sample of it. */
const DELAY_MARGIN = 1.02;
/** A tick that was received so lately shows how far its feed has got. */
const HEARD_WITHIN_MS = 10_000;
/** Late ticks have all come once there has been none for this long. */
const LATE_TICKS_END_MS = 2000;

/** By market, the median delay of the symbols just heard from. It tells a quiet symbol that the feed has fallen behind. */
function presentDelaysMs(symbols: Iterable<Scope>, nowMs: number): Map<Market, number> {
  const delays = new Map<Market, number[]>();
  for (const { state, market } of symbols) {
    const { delayMs, lastMs = 0 } = state.intraday.open.at(-1) ?? {};
    if (delayMs === undefined || nowMs - lastMs - delayMs > HEARD_WITHIN_MS) continue;
    const known = delays.get(market);
    if (known) known.push(delayMs);
    else delays.set(market, [delayMs]);
  }
  return new Map([...delays].map(([market, all]) => [market, all.sort((a, b) => a - b)[all.length >> 1]]));
}

function overdueDay(scope: Scope, timeMsAfter: (delayMs?: number) => number): Day {
  const { open, priceJumps, timeJumps } = scope.state.intraday;
  const liveDays = [
    ...open.filter(({ live }) => live),
    ...[...priceJumps, ...timeJumps]
      .filter(isLive)
      .map((held) => ({ day: dayOfHeld(scope, held), delayMs: held.receivedAtMs - held.message.timeMs })),
  ].filter(({ day, delayMs }) => isPastClose(scope, day, timeMsAfter(delayMs)));
  return Math.max(...liveDays.map(({ day }) => day));
}

/**
 * The latest day of each symbol that a `close` message should now be sent for, if all input up to this time has been read.
 * `feedTimeMs` is the time that the ticks have reached, if they are known to be behind.
 */
export function overdueDays(
  symbols: readonly Scope[],
  nowMs: number,
  feedTimeMs = Infinity,
): Map<string, Day> {
  const overdue = new Map<string, Day>();
  let delaysMs: Map<Market, number> | undefined;
  for (const scope of symbols) {
    const { state, market } = scope;
    let day = -Infinity;
    // Every symbol is asked each second, and nearly always has none.
    if (state.intraday.timeJumps.length > 0 || hasDayToClose(scope, nowMs)) {
      const feedDelayMs = (delaysMs ??= presentDelaysMs(symbols, nowMs)).get(market) ?? 0;
      day = overdueDay(scope, (delayMs = 0) =>
        Math.min(feedTimeMs, nowMs - DELAY_MARGIN * Math.max(delayMs, feedDelayMs)),
      );
    }
    for (const { late, receivedAtMs } of state.intraday.unfinished ?? [])
      if (nowMs - (receivedAtMs ?? Infinity) >= LATE_TICKS_END_MS) day = Math.max(day, late.open[0].day);
    if (day > -Infinity) overdue.set(state.symbol, day);
  }
  return overdue;
}
