import { carryForward, inEffectOrder, type CorporateAction } from '../../market/corporate-actions.js';
import type { Envelope, RejectionReason } from '../../market/messages.js';
import { formatDay } from '../../market/time.js';
import { reject, type Context, type Step } from '../context.js';
import { restateAction } from '../restate/restate.js';
import { nextRevision } from '../restate/revision.js';
import { closedDay, firstRowFrom, lastClosedDay, lastRow, previousCloseFor } from '../state/days.js';
import { isFarFrom, rescreenPrices } from '../ticks/price-guard.js';
import { withdrawUncrossed } from '../ticks/standing-breaches.js';

/** Enough for twenty years of monthly dividends sent ahead of their history. */
const MOST_PENDING = 500;

/** Why it cannot be taken, if so. */
function problemWith(
  { state }: Context,
  { type, day, value }: CorporateAction,
): [RejectionReason, string] | undefined {
  const name = `the ${type} of ${formatDay(day)}`;
  const [closed, row] = [lastClosedDay(state), firstRowFrom(state, day)];
  if (row === state.days.firstRow && row > 0)
    return ['late', `${name} is older than the days that are stored`];
  const closeBefore = day > closed ? previousCloseFor(state, day) : closedDay(state, row).previousClose;
  if (type === 'dividend' && value >= closeBefore)
    return ['invalid-field', `${name}, ${value}, is not less than the last close`];
  if (day > closed && state.actions.filter((other) => other.day > closed).length >= MOST_PENDING)
    return ['oversized', `${MOST_PENDING} splits and dividends are already waiting for their day`];
  return undefined;
}

/** A history is often adjusted for its splits already, and one more would put a false jump into it. */
function isAlreadyAdjusted(context: Context, { type, day, value }: CorporateAction): boolean {
  const { state } = context;
  const row = firstRowFrom(state, day);
  if (type !== 'split' || row > lastRow(state) || row === state.days.firstRow) return false;
  const [before, after] = [closedDay(state, row - 1), closedDay(state, row)];
  const footing = carryForward(before.close, before.day, after.day, state.actions);
  // A return that came with its bar is left alone anyway.
  return (
    after.logReturn === Math.log(after.close / footing) &&
    Math.abs(after.logReturn + Math.log(value)) > Math.abs(after.logReturn) &&
    isFarFrom(context, footing / value, after.close)
  );
}

/** Notes a split or dividend, which moves the close before its day onto the new footing. A closed day is restated. */
export function receiveAction(
  context: Context,
  envelope: Envelope,
  action: CorporateAction,
  isCorrection = false,
): Step | undefined {
  const { state, counts } = context;
  const { type, day, value } = action;
  const known = state.actions.find((other) => other.type === type && other.day === day);
  const problem: ReturnType<typeof problemWith> =
    known && !isCorrection
      ? ['conflict', `the ${type} of ${formatDay(day)} was already received as ${known.value}`]
      : problemWith(context, action);

  if (known?.value === value) counts.repeats++;
  else if (problem) reject(context, envelope, ...problem);
  else if (!isCorrection && isAlreadyAdjusted(context, action))
    reject(
      context,
      envelope,
      'late',
      `the closes around ${formatDay(day)} show no such split, so they may be adjusted already; add "correction":true to apply it`,
    );
  else {
    const actions = [...state.actions.filter((other) => other !== known), action].sort(inEffectOrder);
    if (day <= lastClosedDay(state)) return restateAction(context, envelope, action, actions);
    [state.actions, state.dailyRevision] = [actions, state.revision];
    withdrawUncrossed(context, () => nextRevision(state));
    rescreenPrices(context);
  }
  return undefined;
}
