// Scoring restated days anew, each against the forecast that was published for it.
import { lossOn, type Side } from '../../evaluation/record.js';
import type { Day } from '../../market/time.js';
import { isIncomplete } from '../close/incomplete.js';
import type { Context } from '../context.js';
import { outcomeEvent } from '../forecast/forecasting.js';
import { lawsOf, unitRiskOf } from '../forecast/risk.js';
import type { ClosedDay } from '../state/day-columns.js';
import { lastRow } from '../state/days.js';
import { riskFigures, type RiskFigure } from '../state/risk-array.js';
import { endRow, truncate } from '../state/rolling-table.js';
import { pushScore, scoredDaysOf, type ScoredDay } from '../state/scores.js';
import type { DayBreach, DaySource, ModelState, OpenDay } from '../state/state.js';
import { breachEvent, limitName } from '../ticks/breaches.js';
import { dayBreachOf } from '../ticks/standing-breaches.js';
import { crossedLimits, limitsCrossedOn, setLimitsCrossed } from './crossed-days.js';
import { withdrawnEvent } from './revision.js';
import type { RewrittenDay } from './rewrite-days.js';

/** In volatilities. Figures of one law differ by rounding alone. */
const SAME_LAW_WITHIN = 1e-9;

export interface ChangedDay extends RewrittenDay {
  /** These two are as they were before the change. */
  readonly source: DaySource;
  readonly wasIncomplete: boolean;
  /** The close that its forecast was made at, and the day that this was scored on, which is later for a missing day. */
  readonly asOf: Day;
  readonly scoredOn: Day;
  /** Present if late ticks changed it. */
  readonly ticks?: OpenDay;
}

/**
 * The published law is not kept, but its VaRs are. A return is placed among them, and the present law is read at the
 * same place among its own. That is exact while the law is the same, and else agrees with each exceedance.
 */
function pitOf(
  model: ModelState,
  published: ScoredDay,
  logReturn: number,
): { pit: number; isExact: boolean } {
  const { active, levels } = model;
  if (active === null) return { pit: published.pit, isExact: false };
  const forecast = model.forecast ?? undefined;
  const { volatility } = published;
  const knots = riskFigures(levels, unitRiskOf(model, active, forecast))
    .map((unit, limit) => {
      const { side, var: valueAtRisk, es } = published.risk[limit];
      const misfit = Math.abs((es - valueAtRisk) / volatility - (unit.es - unit.var));
      return { x: lossOn(side, valueAtRisk) / volatility, z: lossOn(side, unit.var), misfit };
    })
    .filter(({ x }) => !Number.isNaN(x))
    .sort((a, b) => a.x - b.x);
  const x = logReturn / volatility;
  const [below, above] = [knots.findLast((knot) => knot.x <= x), knots.find((knot) => knot.x > x)];
  const nearest = below ?? above ?? { x: 0, z: 0 };
  const slope = below && above ? (above.z - below.z) / (above.x - below.x) : 1;
  const misfits = knots.map((knot) => knot.misfit + Math.abs(knot.x - knot.z - (nearest.x - nearest.z)));
  return {
    pit: lawsOf(model, active, forecast).law.cdf(nearest.z + slope * (x - nearest.x)),
    isExact: knots.length > 0 && Math.max(...misfits) < SAME_LAW_WITHIN,
  };
}

/** The day's furthest move against a side. */
function extremeOf(
  { low, high, previousClose }: ClosedDay,
  side: Side,
): { price: number; logReturn: number } {
  const price = side === 'long' ? low : high;
  return { price, logReturn: Math.log(price / previousClose) };
}

/** Raises the breaches that the change reveals, and withdraws those that it disproves. Only ticks raise intraday ones. */
function reviewBreaches(
  context: Context,
  model: ModelState,
  change: ChangedDay,
  risk: readonly RiskFigure[],
): void {
  const { state, events } = context;
  const { row, before, after, source, ticks } = change;
  const { day, previousClose } = after;
  const recorded = state.lastLiveClose?.day === day ? state.lastLiveClose.breaches : undefined;
  const own = recorded?.filter((breach) => breach.model === model.name);
  const crossed = recorded ? crossedLimits(recorded) : limitsCrossedOn(state, day);
  const standing: DayBreach[] = [];
  risk.forEach((figure, limit) => {
    const { level, side } = figure;
    const isBeyond = (move?: { logReturn: number }): boolean =>
      lossOn(side, move?.logReturn ?? NaN) > figure.var;
    const crossing = own?.find(
      (each) => each.level === level && each.side === side && each.when === 'intraday',
    );
    const wasCrossed = crossed
      ? crossed.includes(limitName(model.name, figure))
      : source === 'ticks' && isBeyond(before && extremeOf(before, side));
    let extreme = extremeOf(after, side);
    // A bar without a range says nothing of the ticks' extreme, unless it shows that their close was wrong too.
    if (before && after.high === after.low && (isBeyond(after) || !isBeyond(before))) {
      const price = crossing
        ? before.previousClose * Math.exp(lossOn(side, crossing.loss))
        : extremeOf(before, side).price;
      extreme = { price, logReturn: Math.log(price / previousClose) };
    }
    const timeMs = (side === 'long' ? ticks?.lowMs : ticks?.highMs) ?? 0;
    const moves = [
      { when: 'intraday', wasRaised: wasCrossed, move: { ...extreme, timeMs } },
      {
        when: 'close',
        wasRaised: isBeyond(before),
        move: { price: after.close, logReturn: after.logReturn },
      },
    ] as const;
    for (const { when, wasRaised, move } of moves) {
      const stands = isBeyond(move) && (wasRaised || when === 'close' || ticks !== undefined);
      if (wasRaised && !stands)
        events.push(withdrawnEvent(context, day, { model: model.name, level, side, when }));
      if (when === 'close')
        model.exceedances[limit] = Math.max(0, model.exceedances[limit] + Number(stands) - Number(wasRaised));
      if (!stands) continue;
      const breach = breachEvent(state, model.name, figure, { day, previousClose, ...move }, row);
      standing.push(dayBreachOf(day, breach));
      if (!wasRaised) events.push(breach);
    }
  });
  if (recorded)
    state.lastLiveClose = {
      day,
      breaches: [...recorded.filter((each) => !own?.includes(each)), ...standing],
    };
  else if (crossed) {
    const ownLimits = risk.map((figure) => limitName(model.name, figure));
    const others = crossed.filter((limit) => !ownLimits.includes(limit));
    setLimitsCrossed(state, day, [...others, ...crossedLimits(standing)]);
  }
}

/** A day that was missing is scored against the forecast that stood on it, as the day after it still is. */
export function rescore(context: Context, model: ModelState, changes: readonly ChangedDay[]): void {
  const { state, events } = context;
  const { scores } = model;
  const days = scoredDaysOf(model, lastRow(state) + 1 - changes[0].row);
  const published = new Map(days.map((scored) => [scored.day, scored]));
  const rescored = new Map(published);
  for (const change of changes) {
    const { row, before, after, source, wasIncomplete, asOf, scoredOn } = change;
    const { day, logReturn } = after;
    const forecast = published.get(scoredOn);
    if (forecast === undefined) continue;
    const isMoved = before?.logReturn !== logReturn;
    const { pit, isExact } = isMoved
      ? pitOf(model, forecast, logReturn)
      : { pit: forecast.pit, isExact: true };
    const scored = { day, logReturn, pit, volatility: forecast.volatility, risk: forecast.risk };
    rescored.set(day, scored);
    if (isMoved || wasIncomplete !== isIncomplete(state, day)) {
      const outcome = outcomeEvent(state, model, row, asOf, scored);
      events.push(
        Object.assign(outcome, !isExact && { pitEstimated: true }, source === 'history' && { history: true }),
      );
    }
    if (source !== 'history') reviewBreaches(context, model, change, forecast.risk);
  }
  if (days.length === 0) return;
  truncate(scores, endRow(scores) - days.length);
  for (const scored of [...rescored.values()].sort((a, b) => a.day - b.day)) pushScore(scores, scored);
}
