// Making a model's forecast at one close, and scoring it at the next.
import { withPit } from '../../distributions/recalibrated.js';
import { lossOn } from '../../evaluation/record.js';
import { carryForward } from '../../market/corporate-actions.js';
import { formatDay, type Day } from '../../market/time.js';
import type { Prediction } from '../../models/filtered.js';
import { filterReturns } from '../../models/fitted.js';
import type { ReturnSeries } from '../../models/series.js';
import { incompleteMark } from '../close/incomplete.js';
import type { Context, Rules } from '../context.js';
import type { ForecastEvent, OutcomeEvent } from '../events.js';
import { closedDay, dayAt, lastRow } from '../state/days.js';
import { riskFigures } from '../state/risk-array.js';
import { pushScore, type ScoredDay } from '../state/scores.js';
import type { ActiveFit, ModelState, SymbolState } from '../state/state.js';
import { breachEvent } from '../ticks/breaches.js';
import { carriedPrediction } from './carried-filters.js';
import { filteredSeries, firstFilteredRow } from './filtered-series.js';
import { horizonAfter } from './horizon.js';
import { FALLBACK_MODEL, lawsOf, limitPrice, modelBehind, riskOf, unitRiskOf } from './risk.js';
import { WARM_UP_RETURNS } from './schedule.js';

/** Of the forecast that was made at this row's close. */
function described(
  { active }: ModelState,
  volatility: number,
  row: number,
): Pick<ForecastEvent, 'volatility' | 'warmingUp' | 'fallback'> {
  return {
    volatility,
    warmingUp: row < WARM_UP_RETURNS,
    ...(active?.fallback && { fallback: FALLBACK_MODEL }),
  };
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

export function predictionAt(
  { rules, state }: Context,
  { name }: ModelState,
  active: ActiveFit,
  row: number,
  seriesFor = filteredSeries(rules, state, row),
): Prediction {
  const parts = modelBehind(name, active);
  // A fit that has outlived its first days has no fixed start to be carried from.
  return active.firstRow < firstFilteredRow(rules, state, row)
    ? filterReturns(parts, active.fit, seriesFor(active))
    : carriedPrediction(parts, active, state, row);
}

function forecastFrom(
  context: Context,
  model: ModelState,
  active: ActiveFit,
  { row, asOf, close, nextFooting, seriesFor }: Closing,
): void {
  const { rules, state, events } = context;
  const { name, levels } = model;
  const prediction = predictionAt(context, model, active, row, seriesFor);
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
    ...described(model, volatility, row),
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
    ...(model.outdatedFrom !== undefined && { provisional: true }),
    ...incompleteMark(state, row),
  });
}

export function outcomeEvent(
  state: SymbolState,
  model: ModelState,
  row: number,
  asOf: Day,
  { day, logReturn, pit, volatility, risk }: ScoredDay,
): OutcomeEvent {
  const { symbol } = state;
  const date = formatDay(day);
  return {
    type: 'outcome',
    id: `outcome:${symbol}:${date}:${model.name}`,
    symbol,
    date,
    asOf: formatDay(asOf),
    model: model.name,
    return: logReturn,
    pit,
    ...described(model, volatility, row - 1),
    risk: risk
      .filter((figure) => !Number.isNaN(figure.var))
      .map(({ level, side, var: valueAtRisk, es }) => ({
        level,
        side,
        var: valueAtRisk,
        es,
        exceeded: lossOn(side, logReturn) > valueAtRisk,
      })),
    ...incompleteMark(state, row - 1, row),
  };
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
  const { day, close, previousClose, logReturn } = closedDay(state, row);
  const { fitted, law } = lawsOf(model, active, forecast);
  const standardised = (logReturn - forecast.mean) / forecast.volatility;
  const pit = law.cdf(standardised);
  if (modelBehind(name, active).isRecalibrated)
    model.pitCounts = withPit(model.pitCounts, fitted.cdf(standardised), rules.window);
  const scored = {
    day,
    logReturn,
    pit,
    volatility: forecast.volatility,
    risk: riskFigures(levels, forecast.risk),
  };
  model.forecast = null;
  pushScore(scores, scored);
  events.push(outcomeEvent(state, model, row, dayAt(state, row - 1), scored));
  scored.risk.forEach((figure, i) => {
    if (isHistory || !(lossOn(figure.side, logReturn) > figure.var)) return;
    model.exceedances[i]++;
    events.push(breachEvent(state, name, figure, { day, previousClose, price: close, logReturn }, row));
  });
}
