import type { Law } from '../distributions/law.js';
import { InputError } from '../errors.js';
import { filterReturns, firstStage, lawOf, logLikelihoodOf, type Fit } from '../models/fitted.js';
import type { ModelParts } from '../models/parts.js';
import { sliceSeries, type ReturnSeries } from '../models/series.js';
import { clamp } from '../numerics/clamp.js';
import { tailCalibration, UNIFORM, wholeCalibration } from './calibration.js';
import { fitWithDiagnostics, type Diagnostics } from './fit-model.js';
import type { SearchOptions } from './pareto-fit.js';
import { standardErrors, type StandardError } from './standard-errors.js';

export interface SampleScores {
  readonly days: number;
  readonly logLikelihood: number;
  /** The Anderson-Darling statistic of the PITs, whole and over the outer tenths. */
  readonly a2: number;
  readonly tailA2: number;
  /** The share of days beyond the quantile of each probability, in each tail. */
  readonly hitRates: readonly {
    readonly probability: number;
    readonly long: number;
    readonly short: number;
  }[];
}

export interface FrontMember {
  readonly chosen: boolean;
  readonly params: Readonly<Record<string, number>>;
  readonly inSample: SampleScores;
  readonly holdout: SampleScores;
}

export interface FitReport {
  readonly model: string;
  /** What `auto` chose. */
  readonly selected?: string;
  readonly observations: number;
  readonly logLikelihood: number;
  readonly params: Readonly<Record<string, number>>;
  readonly standardErrors: Readonly<Record<string, StandardError>>;
  /** An ensemble's own fits. */
  readonly members?: readonly { readonly model: string; readonly params: Readonly<Record<string, number>> }[];
  readonly inSample?: SampleScores;
  readonly holdout?: SampleScores;
  /** From the maximum-likelihood fit to the best-calibrated one. */
  readonly front?: readonly FrontMember[];
}

/** Each day's return is its mean + its volatility × a draw from its law. */
export interface FittedPath {
  /** One object for all days, unless the model has a mixer. */
  readonly lawOn: (day: number) => Law;
  readonly means: Float64Array;
  readonly residuals: Float64Array;
  readonly volatilities: Float64Array;
  readonly standardised: Float64Array;
  readonly pits: Float64Array;
}

/** A report, and what else can be worked out from its fit. */
export interface FitStudy {
  readonly report: FitReport;
  path(): FittedPath;
  /** Unlike the report's, it is there without a holdout, whose scores then cover no days. */
  front(): readonly FrontMember[] | undefined;
}

const LEAST_OBSERVATIONS = 50;
const HIT_PROBABILITIES = [0.001, 0.01, 0.05, 0.1];

/** A fit for a caller who has no earlier one to keep, so that a refusal is an error. */
export function fitOrThrow(
  model: ModelParts,
  series: ReturnSeries,
  options: SearchOptions,
): { fit: Fit; diagnostics?: Diagnostics } {
  const days = series.returns.length;
  if (days < LEAST_OBSERVATIONS)
    throw new InputError(`a fit needs at least ${LEAST_OBSERVATIONS} returns, and there are ${days}`);
  const { result, diagnostics } = fitWithDiagnostics(model, series, options);
  if (!result.accepted) throw new InputError(`${model.name} cannot be fitted: ${result.reason}`);
  return { fit: result.fit, diagnostics };
}

/** Each day as it would have been forecast, and so with its mean within the bounds. */
export function pathOf(model: ModelParts, fit: Fit, series: ReturnSeries): FittedPath {
  const pass = filterReturns(model, fit, series);
  const { volatilities, state } = pass;
  const residuals = (model.mixer ? firstStage(model, fit, series) : pass).residuals.map((residual, t) => {
    const mean = series.returns[t] - residual;
    return pass.residuals[t] + (mean - clamp(mean, state.leastMean, state.mostMean));
  });
  const law = lawOf(model, fit);
  const lawOn = (day: number): Law => (pass.mixtures ? lawOf(model, fit, pass.mixtures[day]) : law);
  const standardised = residuals.map((residual, t) => residual / volatilities[t]);
  return {
    lawOn,
    means: residuals.map((residual, t) => series.returns[t] - residual),
    residuals,
    volatilities,
    standardised,
    pits: standardised.map((z, t) => lawOn(t).cdf(z)),
  };
}

/** Scores the fitted days, and those after them, each from the days before it. */
function scoresOf(
  model: ModelParts,
  fit: Fit,
  series: ReturnSeries,
): { inSample: SampleScores; holdout: SampleScores } {
  const path = pathOf(model, fit, series);

  function between(from: number, to: number): SampleScores {
    const sample = path.pits.subarray(from, to);
    const shareWhere = (isHit: (pit: number) => boolean): number =>
      sample.filter(isHit).length / sample.length;
    return {
      days: sample.length,
      logLikelihood: logLikelihoodOf(path.lawOn, path, from, to),
      a2: wholeCalibration(UNIFORM, sample),
      tailA2: tailCalibration(UNIFORM, sample),
      hitRates: HIT_PROBABILITIES.map((probability) => ({
        probability,
        long: shareWhere((pit) => pit < probability),
        short: shareWhere((pit) => pit > 1 - probability),
      })),
    };
  }
  return { inSample: between(0, fit.observations), holdout: between(fit.observations, path.pits.length) };
}

function frontOf(
  model: ModelParts,
  series: ReturnSeries,
  diagnostics: Diagnostics,
): FrontMember[] | undefined {
  return diagnostics.pareto?.front.map((member) => {
    const fit = diagnostics.fitAt(member.x);
    return {
      chosen: member === diagnostics.pareto?.chosen,
      params: fit.params,
      ...scoresOf(model, fit, series),
    };
  });
}

export function fitStudy(
  model: ModelParts,
  series: ReturnSeries,
  holdoutDays: number,
  options: SearchOptions,
): FitStudy {
  const days = series.returns.length;
  if (holdoutDays > 0 && holdoutDays > days - LEAST_OBSERVATIONS) {
    throw new InputError(`a holdout of ${holdoutDays} days leaves too few of the ${days} returns to fit`);
  }
  const { fit, diagnostics } = fitOrThrow(model, sliceSeries(series, 0, days - holdoutDays), options);
  const { selected, observations, logLikelihood, params } = fit;
  const front = (): FrontMember[] | undefined => diagnostics && frontOf(model, series, diagnostics);
  const report: FitReport = {
    model: model.name,
    selected,
    observations,
    logLikelihood,
    params,
    standardErrors: diagnostics ? standardErrors(diagnostics) : {},
    members: model.filter.members?.map((name, i) => ({ model: name, params: fit.members?.[i].params ?? {} })),
    ...(holdoutDays > 0 && {
      ...scoresOf(model, fit, series),
      front: front(),
    }),
  };
  return { report, path: () => pathOf(model, fit, series), front: () => report.front ?? front() };
}

export function fitReport(...request: Parameters<typeof fitStudy>): FitReport {
  return fitStudy(...request).report;
}
