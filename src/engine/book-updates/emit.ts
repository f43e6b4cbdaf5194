// Telling the books' stage of a symbol's residuals, closes and prices.
import type { Prediction } from '../../models/fitted.js';
import { filterStateOf } from '../../models/simulation/filter-state-of.js';
import { standardisedDays } from '../../models/simulation/standardised-days.js';
import { isIncomplete } from '../close/incomplete.js';
import type { BookUpdateRules, Context } from '../context.js';
import { filteredSeries } from '../forecast/filtered-series.js';
import { modelBehind } from '../forecast/risk.js';
import { firstFitRow } from '../forecast/schedule.js';
import { DAY } from '../state/day-columns.js';
import { closedDay, dayAt, lastClosedDay, lastRow, previousCloseFor } from '../state/days.js';
import { cell, columnOf } from '../state/rolling-table.js';
import type { ActiveFit, ModelState, SymbolState } from '../state/state.js';
import {
  packFloats,
  type CloseForecast,
  type CloseUpdate,
  type MarkUpdate,
  type ResidualsUpdate,
} from './messages.js';

export type Scope = Pick<Context, 'rules' | 'state' | 'market'>;

/** A move of this many daily volatilities is marked at once, so the last tick of a fall is never held back. */
const MARKED_MOVE = 0.05;
const LEAST_MARKED_MOVE = 1e-4;
/** The first move after a long flat spell can be a million times its forecast, and would swamp every scenario. */
const MOST_RESIDUAL = 50;

/** A symbol that was once in a book goes on sending updates, as the book may hold it until its next close. */
export function updateRulesOf({ rules: { updateRules }, state }: Scope): BookUpdateRules | undefined {
  return updateRules && (state.intraday.shared !== undefined || updateRules.isHeld(state.symbol))
    ? updateRules
    : undefined;
}

export function bookModel({ state }: Scope, updateRules: BookUpdateRules): ModelState {
  return state.models[state.models.findIndex(({ name }) => name === updateRules.model)];
}

/** Changes whenever the books need the window anew. */
export function windowName(
  scope: Scope,
  updateRules: BookUpdateRules,
  { edition } = scope.state.days,
): string {
  const { name, attemptedRow, outdatedFrom } = bookModel(scope, updateRules);
  const { destination, filterStates } = updateRules;
  const provisional = outdatedFrom === undefined ? [] : ['provisional'];
  return [destination, name, edition, attemptedRow, filterStates, ...provisional].join();
}

/** The window is the one last due for a fit, so it moves on even while fits are refused. */
export function residualsAt(
  { rules, state }: Scope,
  updateRules: BookUpdateRules,
  model: ModelState,
  active: ActiveFit,
  row: number,
): ResidualsUpdate {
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
  return {
    type: 'residuals',
    symbol: state.symbol,
    day: dayAt(state, row),
    days: packFloats(columnOf(state.days, DAY.day, model.attemptedRow + 1 - count, model.attemptedRow + 1)),
    shocks: packed(shocks),
    ...(updateRules.filterStates !== 'none' && { gaps: packed(gaps), ranges: packed(ranges) }),
  };
}

/** With the filter's state at a row, if one is given. */
export function closeForecast(
  { rules, state }: Scope,
  { name, active }: { name: string; active: ActiveFit },
  { mean, volatility, mixture }: Prediction,
  filterStateRow: number | false,
): CloseForecast {
  const launch =
    filterStateRow !== false &&
    filterStateOf(
      modelBehind(name, active),
      active.fit,
      filteredSeries(rules, state, filterStateRow)(active),
    );
  return { mean, volatility, ...(mixture && { mixture }), ...(launch && { launch }) };
}

/**
 * A book does not wait for a symbol on a day when its market is shut, so a bar of such a day is not sent, and its
 * move counts with the next. This is the last row, up to this one, that is sent, and the move since.
 */
export function lastTradingRow(
  { state: { days }, market }: Scope,
  row: number,
): { row: number; logReturn: number } {
  let logReturn = 0;
  for (; row >= days.firstRow && market.hoursOn(cell(days, row, DAY.day)) === undefined; row--)
    logReturn += cell(days, row, DAY.logReturn);
  return { row, logReturn };
}

/** After this row's forecasts have been made. */
export function emitClose(context: Context, row: number, history?: CloseUpdate['history']): void {
  const updateRules = updateRulesOf(context);
  if (updateRules === undefined || lastTradingRow(context, row).row !== row) return;
  const { rules, state, updates } = context;
  const before = lastTradingRow(context, row - 1);
  const model = bookModel(context, updateRules);
  const { active, forecast } = model;
  const { day, close, logReturn } = closedDay(state, row);
  const window = windowName(context, updateRules);

  let shared: CloseUpdate['forecast'] = row < firstFitRow(rules) ? 'short-history' : 'no-forecast';
  if (active !== null && forecast !== null && row >= firstFitRow(rules)) {
    if (state.intraday.shared?.window !== window)
      updates.push(residualsAt(context, updateRules, model, active, row));
    const needsFilterState =
      updateRules.filterStates === 'all' || (updateRules.filterStates === 'current' && history !== 'earlier');
    shared = closeForecast(context, { name: model.name, active }, forecast, needsFilterState && row);
  }
  state.intraday.shared = { window: typeof shared === 'string' ? '' : window, day };
  updates.push({
    type: 'close',
    symbol: state.symbol,
    day,
    price: close,
    move:
      before.row >= state.days.firstRow
        ? { fromDay: dayAt(state, before.row), logReturn: before.logReturn + logReturn }
        : null,
    forecast: shared,
    ...(history && { history }),
    ...(isIncomplete(state, day) && { incomplete: true }),
  });
}

/** Whether the books lack the last close, as they were set up or changed after it. */
export function hasUnsentClose(scope: Scope): boolean {
  const updateRules = updateRulesOf(scope);
  const { shared } = scope.state.intraday;
  const row = lastRow(scope.state);
  if (updateRules === undefined || row < 0 || lastTradingRow(scope, row).row !== row) return false;
  return (
    shared?.day !== lastClosedDay(scope.state) ||
    ![windowName(scope, updateRules), ''].includes(shared.window)
  );
}

function markedMove({ guardVolatility }: SymbolState): number {
  return Math.max(LEAST_MARKED_MOVE, MARKED_MOVE * guardVolatility);
}

/** The times and prices of the open day that need no mark. */
export function unmarkedRange(scope: Scope): { untilMs: number; floor: number; ceiling: number } {
  const { state } = scope;
  const { marked, open } = state.intraday;
  const updateRules = updateRulesOf(scope);
  if (updateRules === undefined || lastRow(state) < 0)
    return { untilMs: Infinity, floor: 0, ceiling: Infinity };
  if (marked?.day !== open[0].day) return { untilMs: 0, floor: 0, ceiling: 0 };
  const price = previousCloseFor(state, marked.day) * Math.exp(marked.logReturn);
  const factor = Math.exp(markedMove(state));
  return { untilMs: marked.timeMs + updateRules.markMs - 1, floor: price / factor, ceiling: price * factor };
}

/** The open day's latest price, which is noted as marked. `logReturn` is from the last closed day. */
export function takeMark(scope: Scope, logReturn: number): MarkUpdate {
  const { symbol, intraday } = scope.state;
  const { day, close: price, lastMs: timeMs, live } = intraday.open[0];
  intraday.marked = { day, timeMs, logReturn };
  const unsent = lastTradingRow(scope, lastRow(scope.state)).logReturn || 0;
  return { type: 'mark', symbol, day, timeMs, price, logReturn: unsent + logReturn, live };
}

export function emitMark(context: Context): void {
  const updateRules = updateRulesOf(context);
  const { intraday } = context.state;
  if (updateRules === undefined) return;
  const { day, close: price, lastMs: timeMs } = intraday.open[0];
  const logReturn = Math.log(price / previousCloseFor(context.state, day));
  if (Number.isNaN(logReturn)) return;
  const last = intraday.marked;
  const isNear = (other: number): boolean => Math.abs(logReturn - other) < markedMove(context.state);
  if (last?.day === day && timeMs - last.timeMs < updateRules.markMs && isNear(last.logReturn)) return;
  context.updates.push(takeMark(context, logReturn));
}
