import type { Law } from '../../distributions/law.js';
import { recalibrated } from '../../distributions/recalibrated.js';
import { lossOn, type Side } from '../../evaluation/record.js';
import { lawOf, type Fit, type Prediction } from '../../models/fitted.js';
import { modelNamed } from '../../models/names.js';
import type { ModelParts } from '../../models/parts.js';
import { riskArray, sideAt } from '../state/risk-array.js';
import type { ActiveFit, ModelState } from '../state/state.js';

export const FALLBACK_MODEL = 'riskmetrics';

interface Laws {
  /** The fit's own law, and the one that forecasts use, which differs if the model is recalibrated. */
  readonly fitted: Law;
  readonly law: Law;
  /** The histogram that it was recalibrated with. */
  readonly pitCounts: readonly number[];
  /** The risk array at mean 0 and volatility 1, once it has been asked for. */
  unit?: { readonly levels: readonly number[]; readonly risk: readonly number[] };
}

type FitInUse = Pick<ActiveFit, 'fit' | 'fallback'>;

const knownLaws = new WeakMap<Fit, Laws>();

export function modelBehind(name: string, active: Pick<ActiveFit, 'fallback'>): ModelParts {
  return modelNamed(active.fallback ? FALLBACK_MODEL : name);
}

/** Of the day that is predicted. Without a prediction, a mixer gives those of its normal scores. */
export function lawsOf({ name, pitCounts }: ModelState, active: FitInUse, prediction?: Prediction): Laws {
  const mixture = prediction?.mixture;
  const known = mixture ? undefined : knownLaws.get(active.fit);
  if (known?.pitCounts === pitCounts) return known;
  const fitted = known?.fitted ?? lawOf(modelBehind(name, active), active.fit, mixture);
  const laws = { fitted, law: recalibrated(fitted, pitCounts), pitCounts, unit: undefined };
  if (!mixture) knownLaws.set(active.fit, laws);
  return laws;
}

/** The risk array at mean 0 and volatility 1. */
export function unitRisk(law: Law, levels: readonly number[]): number[] {
  return riskArray(levels, (level, side) =>
    side === 'long'
      ? [-law.quantile(1 - level), -law.lowerTailMean(1 - level)]
      : [law.quantile(level), law.upperTailMean(1 - level)],
  );
}

export function scaledRisk(unit: readonly number[], mean: number, volatility: number): number[] {
  return unit.map((figure, i) => volatility * figure + lossOn(sideAt(i), mean));
}

/** The model's unit risk. It is worked out once for a fit, unless its law changes daily. */
export function unitRiskOf(model: ModelState, active: FitInUse, prediction?: Prediction): readonly number[] {
  const laws = lawsOf(model, active, prediction);
  const { levels } = model;
  if (laws.unit?.levels !== levels) laws.unit = { levels, risk: unitRisk(laws.law, levels) };
  return laws.unit.risk;
}

export function riskOf(model: ModelState, active: FitInUse, prediction: Prediction): number[] {
  return scaledRisk(unitRiskOf(model, active, prediction), prediction.mean, prediction.volatility);
}

/** The price at which a position's loss equals its VaR. */
export function limitPrice(previousClose: number, side: Side, valueAtRisk: number): number {
  return Math.min(Number.MAX_VALUE, previousClose * Math.exp(side === 'long' ? -valueAtRisk : valueAtRisk));
}
