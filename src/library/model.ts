import type { Law } from '../distributions/law.js';
import { seriesOfBars } from '../engine/state/days.js';
import { InputError } from '../errors.js';
import type { Side } from '../evaluation/record.js';
import { fitOrThrow } from '../fitting/fit-report.js';
import { formatDay } from '../market/time.js';
import { filterReturns, lawOf, type Fit, type Prediction } from '../models/fitted.js';
import type { ModelParts } from '../models/parts.js';
import { modelNamed } from '../models/names.js';
import { seriesOfReturns, type ReturnSeries } from '../models/series.js';
import type { EngineSettings } from '../settings/definitions.js';
import { settingsFromOptions } from '../settings/load.js';
import { checkedHistory, checkedNumbers, checkedSide } from './checks.js';
import { doubtedIn, type Doubted } from './doubts.js';
import type { DailyBar } from './inputs.js';

export interface Model {
  readonly name: string;
}

export type FitOptions = Partial<
  Pick<EngineSettings, 'seed' | 'paretoGenerations' | 'paretoBudget' | 'paperGenerations'>
>;

/** The distribution of one day's log return. */
export interface ReturnForecast {
  readonly mean: number;
  readonly volatility: number;
  logDensity(logReturn: number): number;
  cdf(logReturn: number): number;
  quantile(probability: number): number;
  /** These two are positive for a loss. The side is long unless given. */
  var(level: number, side?: Side): number;
  es(level: number, side?: Side): number;
}

export interface FittedModel extends Doubted {
  readonly model: string;
  readonly observations: number;
  readonly logLikelihood: number;
  readonly params: Readonly<Record<string, number>>;
  /** What `auto` chose. */
  readonly selected?: string;
  /** For the day after the fitted days and any that have come since, given in the same form. */
  forecast(later?: Days): ReturnForecast & Doubted;
}

/** Log returns, or daily bars. */
type Days = ArrayLike<number> | readonly DailyBar[];

function checkedSeries(days: readonly (number | DailyBar)[]): { series: ReturnSeries } & Doubted {
  if (typeof days.at(0) === 'object') {
    const { bars } = checkedHistory('bars', days as DailyBar[]);
    const twice = bars.find((bar, i) => bar.day === bars[i - 1]?.day);
    if (twice) throw new InputError(`there are two bars for ${formatDay(twice.day)}`);
    return { series: seriesOfBars(bars), ...doubtedIn(bars) };
  }
  return { series: seriesOfReturns(Float64Array.from(checkedNumbers(days, 'the return'))) };
}

function checkedProbability(probability: number): number {
  if (probability > 0 && probability < 1) return probability;
  throw new InputError(`${probability} is not a probability between 0 and 1`);
}

function forecastAfter(
  model: ModelParts,
  fitted: Fit,
  days: readonly (number | DailyBar)[],
): ReturnForecast & Doubted {
  const { series, ...doubts } = checkedSeries(days);
  const prediction = filterReturns(model, fitted, series);
  return { ...returnForecast(prediction, lawOf(model, fitted, prediction.mixture)), ...doubts };
}

export function returnForecast({ mean, volatility }: Prediction, law: Law): ReturnForecast {
  const quantile = (probability: number): number =>
    mean + volatility * law.quantile(checkedProbability(probability));
  return {
    mean,
    volatility,
    logDensity: (logReturn) => law.logDensity((logReturn - mean) / volatility) - Math.log(volatility),
    cdf: (logReturn) => law.cdf((logReturn - mean) / volatility),
    quantile,
    var: (level, side) =>
      checkedSide(side) === 'long' ? -quantile(1 - checkedProbability(level)) : quantile(level),
    es(level, side) {
      const tail = 1 - checkedProbability(level);
      return checkedSide(side) === 'long'
        ? -mean - volatility * law.lowerTailMean(tail)
        : mean + volatility * law.upperTailMean(tail);
    },
  };
}

/** The model named `[MEAN+]FILTER[(p,q)][:TAIL][:FIT]`. Throws an `InputError` that says what is wrong with a name. */
export function buildModel(name: string): Model {
  return { name: modelNamed(name).name };
}

/** Fits a model, in this thread, to log returns as fractions or to daily bars, oldest first. Range models want bars. */
export function fit(model: Model | string, days: Days, options: FitOptions = {}): FittedModel {
  const parts = modelNamed(typeof model === 'string' ? model : model.name);
  const given = Array.from<number | DailyBar>(days);
  const { series, ...doubts } = checkedSeries(given);
  const fitted = fitOrThrow(parts, series, settingsFromOptions(options)).fit;
  return {
    model: parts.name,
    ...(fitted.selected !== undefined && { selected: fitted.selected }),
    observations: fitted.observations,
    logLikelihood: fitted.logLikelihood,
    params: { ...fitted.params },
    ...doubts,
    forecast: (later = []) =>
      forecastAfter(parts, fitted, [...given, ...Array.from<number | DailyBar>(later)]),
  };
}
