// Making a model's forecast at one close, and scoring it at the next.
import { withPit } from '../../distributions/recalibrated.js';
import { lossOn } from '../../evaluation/record.js';
import { carryForward } from '../../market/corporate-actions.js';
import { formatDay } from '../../market/time.js';
import { filterReturns } from '../../models/fitted.js';
import type { ReturnSeries } from '../../models/series.js';
import type { Context, Rules } from '../context.js';
import type { ForecastEvent } from '../events.js';
import { closedDay, dayAt, lastRow } from '../state/days.js';
import { riskFigures } from '../state/risk-array.js';
import { dropBefore, endRow } from '../state/rolling-table.js';
import {
  TESTED_DAYS,
  type ActiveFit,
  type Forecast,
  type ModelState,
  type SymbolState,
} from '../state/state.js';
import { breachEvent } from '../ticks/breaches.js';
import { carriedPrediction } from './carried-filters.js';
import { filteredSeries, firstFilteredRow } from './filtered-series.js';
import { horizonAfter } from './horizon.js';
import { FALLBACK_MODEL, lawsOf, limitPrice, modelBehind, riskOf, unitRiskOf } from './risk.js';
import { WARM_UP_RETURNS } from './schedule.js';

function described(
  { volatility, warmingUp }: Forecast,
  { fallback }: ActiveFit,
): Pick<ForecastEvent, 'volatility' | 'warmingUp' | 'fallback'> {
  return { volatility, warmingUp, ...(fallback && { fallback: FALLBACK_MODEL }) };
}

/** What the forecasts of one close share. */
interface Closing {
  readonly row: number;
  readonly asOf: string;
  readonly close: number;
  /** The close as the next day's prices will compare with it. */
  readonly nextFooting: number;
  readonly seriesFor: (active: ActiveFit) => ReturnSeries;
}

/** Every model's forecast at this row's close. */
export function forecastAt(context: Context, row: number): void {
  const { rules, state, market } = context;
  if (state.models.every(({ active }) => active === null)) return;
  const { day, close } = closedDay(state, row);
  const nextFooting = carryForward(close, day, market.nextTradingDay(day), state.actions);
  const closing = {
    row,
    asOf: formatDay(day),
    close,
    nextFooting,
    seriesFor: filteredSeries(rules, state, row),
  };
  for (const model of state.models) {
    if (model.active === null) continue;
    forecastFrom(context, model, model.active, closing);
    rules.watchForecast?.(state, model, row);
  }
}

/** Does now what a restored symbol's next close would otherwise have to: filter its windows, and build its laws. */
export function warmForecasts(rules: Rules, state: SymbolState): void {
  const row = lastRow(state);
  for (const model of state.models) {
    const { name, active } = model;
    if (active === null) continue;
    unitRiskOf(model, active);
    if (active.firstRow >= firstFilteredRow(rules, state, row))
      carriedPrediction(modelBehind(name, active), active, state, row);
  }
}

function forecastFrom(
  { rules, state, events }: Context,
  model: ModelState,
  active: ActiveFit,
  { row, asOf, close, nextFooting, seriesFor }: Closing,
): void {
  const { name, levels } = model;
  const parts = modelBehind(name, active);
  // A fit that has outlived its first days has no fixed start to be carried from.
  const prediction =
    active.firstRow < firstFilteredRow(rules, state, row)
      ? filterReturns(parts, active.fit, seriesFor(active))
      : carriedPrediction(parts, active, state, row);
  const { mean, volatility, mixture } = prediction;
  const risk = riskOf(model, active, prediction);
  model.forecast = { mean, volatility, risk, warmingUp: row < WARM_UP_RETURNS, ...(mixture && { mixture }) };
  const horizon = horizonAfter(rules, model, seriesFor);

  const { symbol } = state;
  events.push({
    type: 'forecast',
    id: `forecast:${symbol}:${asOf}:${name}`,
    symbol,
    asOf,
    model: name,
    ...described(model.forecast, active),
    mean,
    close,
    risk: riskFigures(levels, risk).map(({ level, side, var: valueAtRisk, es }) => ({
      level,
      side,
      var: valueAtRisk,
      es,
      limitPrice: limitPrice(nextFooting, side, valueAtRisk),
    })),
    ...(horizon && { horizon }),
  });
}

/** Scores the model's standing forecast against this row's return. History raises no breach and counts none. */
export function scoreAt(
  { rules, state, events }: Context,
  model: ModelState,
  row: number,
  isHistory: boolean,
): void {
  const { name, active, levels, forecast, scores } = model;
  if (active === null || forecast === null) return;
  const { symbol } = state;
  const { day, close, previousClose, logReturn } = closedDay(state, row);
  const { fitted, law } = lawsOf(model, active, forecast);
  const standardised = (logReturn - forecast.mean) / forecast.volatility;
  const pit = law.cdf(standardised);
  if (modelBehind(name, active).isRecalibrated)
    model.pitCounts = withPit(model.pitCounts, fitted.cdf(standardised), rules.window);
  const figures = riskFigures(levels, forecast.risk);
  const risk = figures.map(({ level, side, var: valueAtRisk, es }) => ({
    level,
    side,
    var: valueAtRisk,
    es,
    exceeded: lossOn(side, logReturn) > valueAtRisk,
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
    asOf: formatDay(dayAt(state, row - 1)),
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
