// Restating closed days: the days, the scores and breaches, the fits, and the standing forecasts.
import type { CorporateAction } from '../../market/corporate-actions.js';
import type { Bar, Envelope } from '../../market/messages.js';
import { DAY_MS, formatDay, type Day } from '../../market/time.js';
import { emitRestatement } from '../book-updates/restatement.js';
import { barEvent } from '../close/bar-event.js';
import { isIncomplete, setIncomplete } from '../close/incomplete.js';
import { forgetOldDays } from '../close/settle.js';
import type { Context, Step } from '../context.js';
import type { EngineEvent, RestatedEvent, RestatedPrices } from '../events.js';
import { forecastAt } from '../forecast/forecasting.js';
import { outdateFits, refit } from '../forecast/refit.js';
import { DAY_COLUMNS, type ClosedDay } from '../state/day-columns.js';
import { setSource, sourceOf, sourcesOf } from '../state/day-sources.js';
import { closedDay, dayAt, lastClosedDay, lastRow } from '../state/days.js';
import { endRow, frozen } from '../state/rolling-table.js';
import type { OpenDay } from '../state/state.js';
import { checkLimits } from '../ticks/breaches.js';
import { rescreenPrices } from '../ticks/price-guard.js';
import { withdrawUncrossed } from '../ticks/standing-breaches.js';
import { recalibrate } from './recalibration.js';
import { rescore, type ChangedDay } from './rescore.js';
import { nextRevision, revised } from './revision.js';
import { rewriteDays, type RewrittenDay } from './rewrite-days.js';

/** A symbol that has closed a day so lately is taken to have a live feed beside it, whose ticks must not wait. */
const CURRENT_WITHIN_MS = 7 * DAY_MS;

type Cause = RestatedEvent['cause'];
type Received = Pick<Envelope, 'receivedAtMs'>;

interface Restatement {
  readonly cause: Cause;
  readonly fromDay: Day;
  readonly bars: readonly Bar[];
  readonly actions: CorporateAction[];
  /** The day of ticks that the one bar is of, and whether it is still incomplete. */
  readonly mended?: { readonly ticks: OpenDay; readonly isIncomplete: boolean };
  readonly isOfReturns?: boolean;
}

function pricesOf({ open, high, low, close, logReturn }: ClosedDay, isMarked: boolean): RestatedPrices {
  return {
    open,
    high,
    low,
    close,
    return: Number.isNaN(logReturn) ? null : logReturn,
    ...(isMarked && { incomplete: true }),
  };
}

/** A day that has had its bar takes no more ticks, and no other bar but a correction. */
export function noteBarReceived(context: Context, day: Day, source = sourceOf(context, day)): void {
  const { state } = context;
  setSource(
    context,
    source === 'history' ? source : 'bar',
    day,
    day === lastClosedDay(state) ? Infinity : day + 1,
  );
  state.intraday.unfinished &&= state.intraday.unfinished.filter(({ late }) => late.open[0].day !== day);
  state.dailyRevision = state.revision;
}

/** Notes where the rewritten days now come from, and returns those that differ. */
function changesOf(
  context: Context,
  days: readonly RewrittenDay[],
  { cause, mended }: Restatement,
): ChangedDay[] {
  const { state } = context;
  const changes: ChangedDay[] = [];
  let asOf = days[0].row > state.days.firstRow ? dayAt(state, days[0].row - 1) : days[0].after.day - 1;
  for (const [i, { row, before, after, bar }] of days.entries()) {
    const { day } = after;
    const scoredOn = before?.day ?? days.slice(i).find((later) => later.before)?.after.day ?? day;
    const [source, wasIncomplete] = [sourceOf(context, scoredOn), isIncomplete(state, day)];
    if (bar) setIncomplete(state, day, mended?.isIncomplete ?? (cause === 'auction' && wasIncomplete));
    if (bar && (cause === 'bar' || cause === 'correction')) noteBarReceived(context, day, source);
    const isSame = before && DAY_COLUMNS.every((name) => Object.is(before[name], after[name]));
    if (!isSame || wasIncomplete !== isIncomplete(state, day))
      changes.push({
        row,
        before,
        after,
        bar,
        source,
        wasIncomplete,
        asOf,
        scoredOn,
        ticks: bar && mended?.ticks,
      });
    if (before) asOf = day;
  }
  return changes;
}

/** Says what has changed, and issues those days' bars again, with the later ones whose Yang-Zhang volatility spans them. */
function announce(context: Context, cause: Cause, changes: readonly ChangedDay[]): void {
  const { rules, state, events } = context;
  const { symbol } = state;
  const days = changes.map(({ before, after, wasIncomplete }) => ({
    date: formatDay(after.day),
    before: before ? pricesOf(before, wasIncomplete) : null,
    after: pricesOf(after, isIncomplete(state, after.day)),
  }));
  const [{ date }] = days;
  events.push({ type: 'restated', id: `restated:${symbol}:${date}`, symbol, date, cause, days });
  const changed = new Map(changes.map((change) => [change.row, change]));
  for (let row = changes[0].row, untilRow = 0; row <= lastRow(state); row++) {
    if (changed.has(row)) untilRow = row + rules.yangZhangDays;
    if (row >= untilRow) continue;
    const bar = changed.get(row)?.bar ?? closedDay(state, row);
    events.push(
      Object.assign(
        barEvent(context, row, bar),
        sourceOf(context, bar.day) === 'history' && { history: true },
      ),
    );
  }
}

/** Makes the standing forecasts again, gives all these events one new revision, and judges the open day by the new limits. */
function* reissue(context: Context, events: EngineEvent[], isProvisional: boolean): Step {
  const { rules, state } = context;
  const revision = nextRevision(state);
  const revising = { ...context, events };
  yield* refit(revising, lastRow(state), { isSearchLeft: isProvisional });
  if (rules.horizon > 1) yield [];
  forecastAt(revising, lastRow(state));
  for (const event of events) context.events.push(revised(event, revision));
  withdrawUncrossed(context, () => revision);
  checkLimits(context);
  context.expectClose(state);
}

function* restate(context: Context, { receivedAtMs }: Received, restatement: Restatement): Step {
  const { rules, state, market } = context;
  const { cause, fromDay, bars, actions, isOfReturns } = restatement;
  sourcesOf(context);
  const [before, oldActions] = [frozen(state.days)(), state.actions];
  [state.actions, state.dailyRevision] = [actions, state.revision];
  const changes = changesOf(context, rewriteDays(state, fromDay, bars, oldActions, isOfReturns), restatement);
  if (changes.length > 0) {
    const fromRow = changes[0].row;
    const revising = { ...context, events: [] };
    const scoredDays = state.models.map(({ scores }) => endRow(scores));
    announce(revising, cause, changes);
    for (const model of state.models) rescore(revising, model, changes);
    yield* recalibrate(context, before, fromRow, scoredDays);
    outdateFits(context, fromRow);
    const isCurrent = receivedAtMs - market.closeMs(lastClosedDay(state)) < CURRENT_WITHIN_MS;
    yield* reissue(context, revising.events, isCurrent && rules.refitsInBackground === true);
    emitRestatement(context, { before, fromRow });
  }
  forgetOldDays(context);
  rescreenPrices(context);
}

/** Replaces stored days, or fills missing ones. The bars ascend by day. */
export function restateBars(
  context: Context,
  origin: Received,
  bars: readonly Bar[],
  cause: Cause,
  details?: Pick<Restatement, 'mended' | 'isOfReturns'>,
): Step {
  return restate(context, origin, {
    cause,
    fromDay: bars[0].day,
    bars,
    actions: context.state.actions,
    ...details,
  });
}

/** Gives the symbol these actions, of which this one is new and of a closed day. */
export function restateAction(
  context: Context,
  origin: Received,
  { type, day }: CorporateAction,
  actions: CorporateAction[],
): Step {
  return restate(context, origin, { cause: type, fromDay: day, bars: [], actions });
}

/** Replaces provisional forecasts, once their fits are in or can be put off no longer. */
export function* finishRestating(context: Context): Step {
  const { state } = context;
  yield* reissue(context, [], false);
  emitRestatement(context, { before: state.days, fromRow: lastRow(state) + 1 });
}
