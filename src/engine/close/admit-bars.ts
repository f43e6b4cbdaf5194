// Sorting ready-made bars into those of new days, those that restate a closed day, repeats and rejections.
import type { Bar, Envelope, RejectionReason } from '../../market/messages.js';
import { DAY_MS, formatDay } from '../../market/time.js';
import { reject, type Context } from '../context.js';
import { noteBarReceived } from '../restate/restate.js';
import { sourceOf } from '../state/day-sources.js';
import { findDay, firstHeldDay, lastClosedDay } from '../state/days.js';
import { isIncomplete } from './incomplete.js';

/** In logs. A history whose close differs by more on a day that is already known has been adjusted since. */
const SAME_FOOTING_WITHIN = 0.02;

type Verdict = 'new' | 'restating' | 'repeat' | readonly [RejectionReason, problem: string];

const CONFLICT: Verdict = ['conflict', 'differs from the one already received for that day'];

function isSameBar(known: Bar, bar: Bar): boolean {
  const isSameReturn = !bar.isCorrection || (bar.logReturn ?? known.logReturn) === known.logReturn;
  return (
    isSameReturn && (['open', 'high', 'low', 'close'] as const).every((name) => known[name] === bar[name])
  );
}

/** Taking a day that has not ended as final would make the rest of its ticks late. */
function judgeNew({ rules, market }: Context, { day }: Bar, receivedAtMs: number): Verdict {
  const mayBeOpen = (day + 2) * DAY_MS > receivedAtMs;
  if (!mayBeOpen || market.closeMs(day) <= receivedAtMs + rules.futureToleranceMs) return 'new';
  return ['future', `is of a day that has not ended on the market ${market.name}`];
}

function judgeUnknown({ state }: Context, bar: Bar, isHistory: boolean): Verdict {
  const isForgotten = state.days.firstRow > 0 && bar.day < firstHeldDay(state);
  if (!bar.isCorrection)
    return isHistory && isForgotten
      ? 'repeat'
      : ['late', `arrived after ${formatDay(lastClosedDay(state))} had closed`];
  if (!isForgotten) return 'restating';
  return ['late', `is older than the days that are stored, which begin on ${formatDay(firstHeldDay(state))}`];
}

function judgeKnown(context: Context, known: Bar, bar: Bar, isOnFooting: boolean): Verdict {
  const isOfTicks = sourceOf(context, bar.day) === 'ticks';
  if (isSameBar(known, bar) && !isIncomplete(context.state, bar.day)) {
    if (isOfTicks) noteBarReceived(context, bar.day);
    return 'repeat';
  }
  return bar.isCorrection || (isOfTicks && isOnFooting) ? 'restating' : CONFLICT;
}

/** The bars ascend by day. */
export function admitBars(
  context: Context,
  envelope: Envelope,
  bars: readonly Bar[],
  isHistory: boolean,
): Record<'new' | 'restating', Bar[]> {
  const taken = { new: [] as Bar[], restating: [] as Bar[] };
  let isOnFooting = true;
  for (const [index, bar] of bars.entries()) {
    const { day, open, high, low, close } = bar;
    const twin = [taken.new.at(-1), taken.restating.at(-1)].find((other) => other?.day === day);
    const known = twin ?? findDay(context.state, day);
    let verdict: Verdict;
    if (twin) verdict = isSameBar(twin, bar) ? 'repeat' : CONFLICT;
    else if (known) verdict = judgeKnown(context, known, bar, isOnFooting);
    else if (day > lastClosedDay(context.state)) verdict = judgeNew(context, bar, envelope.receivedAtMs);
    else verdict = judgeUnknown(context, bar, isHistory);
    if (known && verdict !== 'restating')
      isOnFooting = Math.abs(Math.log(close / known.close)) < SAME_FOOTING_WITHIN;

    const refuse = (reason: RejectionReason, problem: string): void => {
      const date = formatDay(day);
      const origin = isHistory
        ? { ...envelope, text: JSON.stringify({ date, open, high, low, close }) }
        : envelope;
      reject(context, origin, reason, `the bar of ${date} ${problem}`, isHistory ? `bar${index}` : undefined);
    };
    if (verdict === 'repeat') context.counts.repeats++;
    else if (typeof verdict !== 'string') refuse(...verdict);
    else {
      if (bar.rangeProblem)
        refuse(bar.rangeProblem.reason, `counts with its close alone: ${bar.rangeProblem.detail}`);
      taken[verdict].push(bar);
    }
  }
  return taken;
}
