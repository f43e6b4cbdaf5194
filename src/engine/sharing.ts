// Telling the books' stage of a symbol's residuals, closes and prices.
import { launchOf } from '../models/forward/launch-of.js';
import { standardisedDays } from '../models/forward/standardised-days.js';
import type { Context, Sharing } from './context.js';
import { closedDay, lastClosedDay, lastRow, previousCloseFor } from './days.js';
import { filteredSeries } from './filtered-series.js';
import { modelBehind } from './risk.js';
import { cell, columnOf } from './rolling-table.js';
import { firstFitRow } from './schedule.js';
import { packFloats, type SharedClose } from './shares.js';
import { DAY, type ActiveFit, type ModelState, type SymbolState } from './state.js';

type Scope = Pick<Context, 'rules' | 'state' | 'market'>;

/** A move of this many daily volatilities is marked at once, so the last tick of a fall is never held back. */
const MARKED_MOVE = 0.05;
const LEAST_MARKED_MOVE = 1e-4;
/** The first move after a long flat spell can be a million times its forecast, and would swamp every scenario. */
const MOST_RESIDUAL = 50;

/** A symbol that was once in a book stays shared, as the book may hold it until its next close. */
function sharingOf({ rules: { sharing }, state }: Scope): Sharing | undefined {
  return sharing && (state.intraday.shared !== undefined || sharing.isHeld(state.symbol))
    ? sharing
    : undefined;
}

function sharedModel({ state }: Scope, sharing: Sharing): ModelState {
  return state.models[state.models.findIndex(({ name }) => name === sharing.model)];
}

/** Changes whenever the books need the window anew. */
function windowName(scope: Scope, sharing: Sharing): string {
  const { name, attemptedRow } = sharedModel(scope, sharing);
  return [sharing.destination, name, scope.state.days.edition, attemptedRow, sharing.launches].join();
}

/** The window is the one last due for a fit, so it moves on even while fits are refused. */
function shareResiduals(
  context: Context,
  sharing: Sharing,
  model: ModelState,
  active: ActiveFit,
  row: number,
): void {
  const { rules, state, shares } = context;
  const series = filteredSeries(rules, state, row)(active);
  const { shocks, gaps, ranges } = standardisedDays(modelBehind(model.name, active), active.fit, series);
  const end = Math.max(0, shocks.length - (row - model.attemptedRow));
  const count = Math.min(rules.window, end);
  const packed = (values: Float64Array): string =>
    packFloats(
      values
        .subarray(end - count, end)
        .map((value) => Math.max(-MOST_RESIDUAL, Math.min(MOST_RESIDUAL, value))),
    );
  shares.push({
    type: 'residuals',
    symbol: state.symbol,
    day: cell(state.days, row, DAY.day),
    days: packFloats(columnOf(state.days, DAY.day, model.attemptedRow + 1 - count, model.attemptedRow + 1)),
    shocks: packed(shocks),
    ...(sharing.launches !== 'none' && { gaps: packed(gaps), ranges: packed(ranges) }),
  });
}

/**
 * A book does not wait for a symbol on a day when its market is shut, so a bar of such a day is not shared, and its
 * move counts with the next. This is the last row, up to this one, that is shared, and the move since.
 */
export function lastSharedRow(
  { state: { days }, market }: Scope,
  row: number,
): { row: number; logReturn: number } {
  let logReturn = 0;
  for (; row >= days.firstRow && market.hoursOn(cell(days, row, DAY.day)) === undefined; row--)
    logReturn += cell(days, row, DAY.logReturn);
  return { row, logReturn };
}

/** After this row's forecasts have been made. */
export function shareClose(context: Context, row: number, history?: SharedClose['history']): void {
  const sharing = sharingOf(context);
  if (sharing === undefined || lastSharedRow(context, row).row !== row) return;
  const { rules, state, shares } = context;
  const before = lastSharedRow(context, row - 1);
  const model = sharedModel(context, sharing);
  const { active, forecast } = model;
  const { day, close, logReturn } = closedDay(state, row);
  const window = windowName(context, sharing);

  let shared: SharedClose['forecast'] = row < firstFitRow(rules) ? 'short-history' : 'no-forecast';
  if (active !== null && forecast !== null && row >= firstFitRow(rules)) {
    if (state.intraday.shared?.window !== window) shareResiduals(context, sharing, model, active, row);
    const needsLaunch =
      sharing.launches === 'all' || (sharing.launches === 'current' && history !== 'earlier');
    const launch =
      needsLaunch &&
      launchOf(modelBehind(model.name, active), active.fit, filteredSeries(rules, state, row)(active));
    const { mean, volatility, mixture } = forecast;
    shared = { mean, volatility, ...(mixture && { mixture }), ...(launch && { launch }) };
  }
  state.intraday.shared = { window: typeof shared === 'string' ? '' : window, day };
  shares.push({
    type: 'close',
    symbol: state.symbol,
    day,
    price: close,
    move:
      before.row >= state.days.firstRow
        ? { fromDay: cell(state.days, before.row, DAY.day), logReturn: before.logReturn + logReturn }
        : null,
    forecast: shared,
    ...(history && { history }),
  });
}

/** Whether the books lack the last close, as they were set up or changed after it. */
export function hasUnsharedClose(scope: Scope): boolean {
  const sharing = sharingOf(scope);
  const { shared } = scope.state.intraday;
  const row = lastRow(scope.state);
  if (sharing === undefined || row < 0 || lastSharedRow(scope, row).row !== row) return false;
  return (
    shared?.day !== lastClosedDay(scope.state) || ![windowName(scope, sharing), ''].includes(shared.window)
  );
}

function markedMove({ guardVolatility }: SymbolState): number {
  return Math.max(LEAST_MARKED_MOVE, MARKED_MOVE * guardVolatility);
}

/** The times and prices of the open day that need no mark. */
export function unmarkedRange(scope: Scope): { untilMs: number; floor: number; ceiling: number } {
  const { state } = scope;
  const { marked, open } = state.intraday;
  const sharing = sharingOf(scope);
  if (sharing === undefined || lastRow(state) < 0) return { untilMs: Infinity, floor: 0, ceiling: Infinity };
  if (marked?.day !== open[0].day) return { untilMs: 0, floor: 0, ceiling: 0 };
  const price = previousCloseFor(state, marked.day) * Math.exp(marked.logReturn);
  const factor = Math.exp(markedMove(state));
  return { untilMs: marked.timeMs + sharing.markMs - 1, floor: price / factor, ceiling: price * factor };
}

export function shareMark(context: Context): void {
  const sharing = sharingOf(context);
  const { symbol, intraday } = context.state;
  if (sharing === undefined) return;
  const { day, close: price, lastMs: timeMs, live } = intraday.open[0];
  const logReturn = Math.log(price / previousCloseFor(context.state, day));
  if (Number.isNaN(logReturn)) return;
  const last = intraday.marked;
  const isNear = (other: number): boolean => Math.abs(logReturn - other) < markedMove(context.state);
  if (last?.day === day && timeMs - last.timeMs < sharing.markMs && isNear(last.logReturn)) return;
  intraday.marked = { day, timeMs, logReturn };
  const unshared = lastSharedRow(context, lastRow(context.state)).logReturn || 0;
  context.shares.push({ type: 'mark', symbol, day, timeMs, price, logReturn: unshared + logReturn, live });
}
