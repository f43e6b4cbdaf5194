// Making a model's forecast at one close, and scoring it at the next.
import { lossOn } from '../evaluation/record.js';
import { formatDay } from '../market/time.js';
import { filterReturns } from '../models/fitted.js';
import { breachEvent } from './breaches.js';
import type { Context } from './context.js';
import { closedDay } from './days.js';
import type { ForecastEvent } from './events.js';
import { FALLBACK_MODEL, limitPrice, modelBehind, riskFigures, riskOf, shapeOf } from './risk.js';
import { cell, columnOf, dropBefore, endRow } from './rolling-table.js';
import { firstRowNeeded, WARM_UP_RETURNS } from './schedule.js';
import { DAY, TESTED_DAYS, type ActiveFit, type Forecast, type ModelState } from './state.js';

function described(
  { volatility, warmingUp }: Forecast,
  { fallback }: ActiveFit,
): Pick<ForecastEvent, 'volatility' | 'warmingUp' | 'fallback'> {
  return { volatility, warmingUp, ...(fallback && { fallback: FALLBACK_MODEL }) };
}

export function forecastAt({ rules, state, events }: Context, model: ModelState, row: number): void {
  const { name, active, levels } = model;
  if (active === null) return;
  // Only a fit kept past its turn, as later ones were refused, began before the days that are still needed.
  const from = Math.max(active.firstRow, state.days.firstRow, firstRowNeeded(row, rules));
  const returns = columnOf(state.days, DAY.logReturn, from, row + 1);
  const { mean, volatility } = filterReturns(modelBehind(name, active), active.fit, returns);
  const risk = riskOf(shapeOf(name, active, levels), { mean, volatility });
  model.forecast = { mean, volatility, risk, warmingUp: row < WARM_UP_RETURNS };

  const { symbol } = state;
  const asOf = formatDay(cell(state.days, row, DAY.day));
  const close = cell(state.days, row, DAY.close);
  events.push({
    type: 'forecast',
    id: `forecast:${symbol}:${asOf}:${name}`,
    symbol,
    asOf,
    model: name,
    ...described(model.forecast, active),
    mean,
    close,
    risk: riskFigures(levels, risk).map((figure) => ({
      ...figure,
      limitPrice: limitPrice(close, figure.side, figure.var),
    })),
  });
}

/** Scores the model's standing forecast against this row's return. History raises no breach and counts none. */
export function scoreAt(
  { state, events }: Context,
  model: ModelState,
  row: number,
  isHistory: boolean,
): void {
  const { name, active, levels, forecast, scores } = model;
  if (active === null || forecast === null) return;
  const { symbol } = state;
  const { day, close, previousClose, logReturn } = closedDay(state, row);
  const pit = shapeOf(name, active, levels).law.cdf((logReturn - forecast.mean) / forecast.volatility);
  const figures = riskFigures(levels, forecast.risk);
  const risk = figures.map((figure) => ({
    ...figure,
    exceeded: lossOn(figure.side, logReturn) > figure.var,
  }));

  model.forecast = null;
  scores.values.push(day, logReturn, pit, forecast.volatility, ...forecast.risk);
  dropBefore(scores, endRow(scores) - TESTED_DAYS);

  const date = formatDay(day);
  events.push({
    type: 'outcome',
    id: `outcome:${symbol}:${date}:${name}`,
    symbol,
    date,
    asOf: formatDay(cell(state.days, row - 1, DAY.day)),
    model: name,
    return: logReturn,
    pit,
    ...described(forecast, active),
    risk,
  });
  risk.forEach(({ exceeded }, i) => {
    if (!exceeded || isHistory) return;
    model.exceedances[i]++;
    events.push(breachEvent(symbol, name, figures[i], { day, previousClose, price: close, logReturn }));
  });
}
