// A tick's way in: the time guard, the closes it brings about, trading hours, then the price guard.
import { DAY_MS, formatDay, formatTime, type Day } from '../../market/time.js';
import { closeThrough, firstUnclosedDay, hasDayToClose, isPastClose } from '../close/closing.js';
import { reject, type Context, type Step } from '../context.js';
import { restateClose } from '../restate/late-auction.js';
import { contextOfDay, mendableDay, mendThrough, takeLateTick } from '../restate/late-ticks.js';
import { lastClosedDay } from '../state/days.js';
import type { HeldTick } from '../state/state.js';
import { auctionDayOf, isClosingPrint } from './auction.js';
import { CONFIRMATIONS, retractLoneTick, screenPrice } from './price-guard.js';
import { toHeld } from './roll-up.js';
import { screenSpread } from './spread-guard.js';

/** Shanghai can be shut for longer than `jumpDays`, and its first day back is no jump. */
function isReopening(
  { jumpMs }: Context['rules'],
  market: Context['market'],
  lastMs: number,
  timeMs: number,
): boolean {
  const lastDay = market.hoursAt(lastMs - 1)?.day ?? market.dayOpenedBy(lastMs);
  const nextDay = market.nextTradingDay(lastDay);
  return market.hoursAt(timeMs)?.day === nextDay && (nextDay - lastDay) * DAY_MS > jumpMs;
}

function isTimeJump({ rules, state, market }: Context, timeMs: number): boolean {
  const { clockMs, lone } = state.intraday;
  if (Math.abs(timeMs - clockMs) <= rules.jumpMs) return false;
  // Against a single tick, which may be the wrong one, a jump back counts too.
  if (lone !== null) return !isReopening(rules, market, clockMs, timeMs);
  const closedDay = lastClosedDay(state);
  const referenceMs = Math.max(clockMs, closedDay > -Infinity ? market.closeMs(closedDay) : 0);
  return (
    referenceMs > 0 && timeMs - referenceMs > rules.jumpMs && !isReopening(rules, market, referenceMs, timeMs)
  );
}

function placeTick(context: Context, tick: HeldTick): void {
  const { state, market, counts } = context;
  const { intraday } = state;
  const { timeMs } = tick.message;
  const hours = market.hoursAt(timeMs);
  if (hours !== undefined && tick.message.sets === 'nothing') return void counts.ineligibleTicks++;
  // The clock starts with a tick in hours, as only such a one can be taken back.
  if (timeMs > intraday.clockMs && (hours !== undefined || intraday.clockMs > 0)) intraday.clockMs = timeMs;

  if (hours === undefined) counts.outOfHoursTicks++;
  else if (hours.day <= lastClosedDay(state) || isPastClose(context, hours.day, intraday.clockMs)) {
    if (!takeLateTick(context, tick, hours.day))
      reject(context, tick, 'late', `its day, ${formatDay(hours.day)}, has already closed`);
  } else if (screenSpread(context, tick, hours.day)) screenPrice(context, tick, hours.day);
}

/** It goes into its day before its own time can close that day. */
function* placeClosingPrint(context: Context, tick: HeldTick, day: Day): Step {
  const { state } = context;
  state.intraday.clockMs = Math.max(state.intraday.clockMs, tick.message.timeMs);
  if (day <= lastClosedDay(state)) return yield* restateClose(context, tick, day);
  yield* closeThrough(context, day - 1);
  screenPrice(context, tick, day);
}

function* closeThenPlace(context: Context, tick: HeldTick): Step {
  const { message } = tick;
  yield* mendThrough(context, mendableDay(context, message.timeMs) ?? -Infinity);
  const auctionDay = auctionDayOf(context.market, message);
  const isClosing =
    auctionDay !== undefined && isClosingPrint(contextOfDay(context, auctionDay), message, auctionDay);
  if (isClosing) yield* placeClosingPrint(context, tick, auctionDay);
  while (hasDayToClose(context, message.timeMs)) yield* closeThrough(context, firstUnclosedDay(context));
  if (!isClosing) placeTick(context, tick);
}

function* confirmTimeJump(context: Context): Step {
  const { intraday } = context.state;
  const [earliest, ...later] = intraday.timeJumps
    .splice(0)
    .sort((a, b) => a.message.timeMs - b.message.timeMs);
  intraday.timeWitnesses = 0;
  retractLoneTick(context, 'time-jump');
  intraday.clockMs = earliest.message.timeMs;
  yield* closeThenPlace(context, earliest);
  // One of the others may be a further jump.
  for (const tick of later) yield* receiveTick(context, tick) ?? [];
}

function refuteTimeJumps(context: Context, timeMs: number): void {
  const { intraday } = context.state;
  for (const held of intraday.timeJumps.splice(0)) {
    const detail = `time ${formatTime(held.message.timeMs)} is far from the next tick's, ${formatTime(timeMs)}`;
    reject(context, held, 'time-jump', detail);
  }
  intraday.timeWitnesses = 0;
}

/** Most ticks close no day and are done at once. The others return the step that is left to run. */
export function receiveTick(context: Context, tick: HeldTick): Step | undefined {
  const { intraday } = context.state;
  const { timeMs } = tick.message;
  if (isTimeJump(context, timeMs)) {
    intraday.timeJumps.push(toHeld(tick));
    return intraday.timeJumps.length + intraday.timeWitnesses > CONFIRMATIONS
      ? confirmTimeJump(context)
      : undefined;
  }
  if (intraday.timeJumps.length + intraday.timeWitnesses > 0) refuteTimeJumps(context, timeMs);
  const mayEndDay = hasDayToClose(context, timeMs) || mendableDay(context, timeMs) !== undefined;
  if (mayEndDay || auctionDayOf(context.market, tick.message) !== undefined)
    return closeThenPlace(context, tick);
  placeTick(context, tick);
  return undefined;
}
