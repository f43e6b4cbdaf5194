import { inEffectOrder, type CorporateAction } from '../../market/corporate-actions.js';
import type { Origin } from '../../market/messages.js';
import { formatDay } from '../../market/time.js';
import { reject, type Context } from '../context.js';
import { lastClosedDay, previousCloseFor } from '../state/days.js';
import { rescreenPrices } from '../ticks/price-guard.js';

/** Enough for twenty years of monthly dividends sent ahead of their history. */
const MOST_PENDING = 500;

/** Notes a split or dividend, which from then on moves the close before its day onto the new footing. */
export function receiveAction(context: Context, origin: Origin, action: CorporateAction): void {
  const { state, counts } = context;
  const { type, day, value } = action;
  const name = `the ${type} of ${formatDay(day)}`;
  const known = state.actions.find((other) => other.type === type && other.day === day);
  const closedDay = lastClosedDay(state);

  if (known?.value === value) counts.repeats++;
  else if (known) reject(context, origin, 'conflict', `${name} was already received as ${known.value}`);
  else if (day <= closedDay) reject(context, origin, 'late', `${name} arrived after that day had closed`);
  else if (type === 'dividend' && value >= previousCloseFor(state, day)) {
    reject(context, origin, 'invalid-field', `${name}, ${value}, is not less than the last close`);
  } else if (state.actions.filter((other) => other.day > closedDay).length >= MOST_PENDING) {
    reject(
      context,
      origin,
      'oversized',
      `${MOST_PENDING} splits and dividends are already waiting for their day`,
    );
  } else {
    state.actions = [...state.actions, action].sort(inEffectOrder);
    state.dailyRevision = state.revision;
    rescreenPrices(context);
  }
}
