// Telling the books' stage what a restatement has changed.
import type { Day } from '../../market/time.js';
import { filterReturns } from '../../models/fitted.js';
import type { BookUpdateRules, Context } from '../context.js';
import { filteredSeries } from '../forecast/filtered-series.js';
import { modelBehind } from '../forecast/risk.js';
import { firstFitRow, fitRowInEffect } from '../forecast/schedule.js';
import { closedDay, dayAt, lastRow, previousCloseFor } from '../state/days.js';
import type { RollingTable } from '../state/rolling-table.js';
import {
  bookModel,
  closeForecast,
  lastTradingRow,
  residualsAt,
  takeMark,
  updateRulesOf,
  windowName,
  type Scope,
} from './emit.js';
import type { ChangedDay, DayMove, RestatedUpdate } from './messages.js';

/** A book that waits for another symbol is seldom further behind than a weekend. */
const MOST_EARLIER_FORECASTS = 3;

interface Prices {
  readonly low: number;
  readonly high: number;
  readonly previousClose: number;
  readonly logReturn: number;
}

/** The move of the day that follows this row. */
function moveAfter(
  scope: Scope,
  row: number,
  { low, high, previousClose, logReturn }: Prices,
): DayMove | null {
  const from = lastTradingRow(scope, row);
  if (from.row < scope.state.days.firstRow) return null;
  const { day: fromDay, close: fromPrice } = closedDay(scope.state, from.row);
  const returnTo = (price: number): number => from.logReturn + Math.log(price / previousClose);
  return {
    fromDay,
    fromPrice,
    logReturn: from.logReturn + logReturn,
    low: returnTo(low),
    high: returnTo(high),
  };
}

function isSameMove(a: DayMove | null, b: DayMove | null): boolean {
  return JSON.stringify(a) === JSON.stringify(b);
}

function changedClosedDays(now: Scope, then: Scope, fromRow: number): ChangedDay[] {
  const oldRows = new Map<Day, number>();
  for (let row = fromRow; row <= lastRow(then.state); row++) oldRows.set(dayAt(then.state, row), row);
  const changes: ChangedDay[] = [];
  for (let row = fromRow; row <= lastRow(now.state); row++) {
    if (lastTradingRow(now, row).row !== row) continue;
    const prices = closedDay(now.state, row);
    const { day, close: price } = prices;
    const oldRow = oldRows.get(day);
    const old = oldRow === undefined ? undefined : closedDay(then.state, oldRow);
    const before = old && oldRow !== undefined ? moveAfter(then, oldRow - 1, old) : null;
    // A bar that has only a close says nothing against the prices that were seen during the day.
    const { low, high } = old && prices.low === prices.high ? old : prices;
    const after = moveAfter(now, row - 1, { ...prices, low, high });
    if (price !== old?.close || !isSameMove(before, after)) changes.push({ day, price, before, after });
  }
  return changes;
}

function changedOpenDay(now: Scope, then: Scope): ChangedDay[] {
  const open = now.state.intraday.open.at(0);
  if (open === undefined) return [];
  const [before, after] = [then, now].map((scope) => {
    const previousClose = previousCloseFor(scope.state, open.day);
    const logReturn = Math.log(open.close / previousClose);
    return moveAfter(scope, lastRow(scope.state), { ...open, previousClose, logReturn });
  });
  return isSameMove(before, after) ? [] : [{ day: open.day, before, after }];
}

/** The forecasts from a row on, and the window behind them if it has changed. */
function modelUpdates(
  scope: Scope,
  updateRules: BookUpdateRules,
  fromRow: number,
  hasNewWindow: boolean,
): Pick<RestatedUpdate, 'forecasts' | 'residuals'> {
  const { rules, state } = scope;
  const model = bookModel(scope, updateRules);
  const { name, active, forecast, attemptedRow } = model;
  const last = lastRow(state);
  if (active === null || forecast === null || last < firstFitRow(rules)) return { forecasts: [] };
  const parts = modelBehind(name, active);
  // Earlier closes had another fit, which is not kept.
  const rowInEffect = Math.max(
    firstFitRow(rules),
    attemptedRow + Number(fitRowInEffect(attemptedRow, parts, rules) !== attemptedRow),
  );
  const firstRow = Math.max(rowInEffect, last - MOST_EARLIER_FORECASTS, hasNewWindow ? 0 : fromRow);
  const forecasts = [];
  for (let row = Math.min(firstRow, last); row <= last; row++) {
    if (lastTradingRow(scope, row).row !== row) continue;
    const prediction =
      row === last ? forecast : filterReturns(parts, active.fit, filteredSeries(rules, state, row)(active));
    forecasts.push({
      day: dayAt(state, row),
      forecast: closeForecast(
        scope,
        { name, active },
        prediction,
        updateRules.filterStates !== 'none' && row,
      ),
    });
  }
  if (!hasNewWindow) return { forecasts };
  const day = dayAt(state, Math.min(rowInEffect, last));
  return { forecasts, residuals: { ...residualsAt(scope, updateRules, model, active, last), day } };
}

/** After the forecasts have been made again. `before` holds the days as they were, which differ from `fromRow` on. */
export function emitRestatement(
  context: Context,
  { before, fromRow }: { before: RollingTable; fromRow: number },
): void {
  const { state } = context;
  const { shared, open } = state.intraday;
  const updateRules = updateRulesOf(context);
  if (updateRules === undefined || shared === undefined) return;
  const then = { ...context, state: { ...state, days: before } };
  const hasNewWindow =
    fromRow <= bookModel(context, updateRules).attemptedRow ||
    shared.window !== windowName(context, updateRules, before);
  const models = modelUpdates(context, updateRules, fromRow, hasNewWindow);
  if (models.residuals || !hasNewWindow)
    state.intraday.shared = { ...shared, window: windowName(context, updateRules) };
  context.updates.push({
    type: 'restated',
    symbol: state.symbol,
    changes: [...changedClosedDays(context, then, fromRow), ...changedOpenDay(context, then)],
    ...models,
    firstDay: dayAt(state, state.days.firstRow),
    incomplete: state.incompleteDays ?? [],
    ...(open.length > 0 && {
      mark: takeMark(context, Math.log(open[0].close / previousCloseFor(state, open[0].day))),
    }),
  });
}
