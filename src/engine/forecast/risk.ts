import type { Law } from '../../distributions/law.js';
import { recalibrated } from '../../distributions/recalibrated.js';
import { SIDES, type Side } from '../../evaluation/record.js';
import { lawOf, type Fit, type Prediction } from '../../models/fitted.js';
import type { ModelParts } from '../../models/parts.js';
import { modelNamed } from '../../models/names.js';
import type { RiskFigure } from '../events.js';
import type { ActiveFit, ModelState } from '../state/state.js';

export const FALLBACK_MODEL = 'riskmetrics';

interface Shape {
  /** The fit's own law, and the one that forecasts use, which differs if the model is recalibrated. */
  readonly fitted: Law;
  readonly law: Law;
  /** The forecast's `risk` at mean 0 and volatility 1. */
  readonly risk: readonly number[];
  /** What it was made for. */
  readonly levels: readonly number[];
  readonly pitCounts: readonly number[];
}

const shapes = new WeakMap<Fit, Shape>();

export function modelBehind(name: string, active: Pick<ActiveFit, 'fallback'>): ModelParts {
  return modelNamed(active.fallback ? FALLBACK_MODEL : name);
}

function shapeFrom(fitted: Law, { levels, pitCounts }: ModelState): Shape {
  const law = recalibrated(fitted, pitCounts);
  const risk = levels.flatMap((level) => [
    -law.quantile(1 - level),
    -law.lowerTailMean(1 - level),
    law.quantile(level),
    law.upperTailMean(1 - level),
  ]);
  return { fitted, law, risk, levels, pitCounts };
}

/** Of the day that is predicted. Without a prediction, a mixer gives that of its normal scores. */
export function shapeOf(
  model: ModelState,
  active: Pick<ActiveFit, 'fit' | 'fallback'>,
  prediction?: Prediction,
): Shape {
  const fitted = (): Law => lawOf(modelBehind(model.name, active), active.fit, prediction?.mixture);
  if (prediction?.mixture) return shapeFrom(fitted(), model);
  let shape = shapes.get(active.fit);
  if (shape?.levels !== model.levels || shape.pitCounts !== model.pitCounts)
    shapes.set(active.fit, (shape = shapeFrom(shape?.fitted ?? fitted(), model)));
  return shape;
}

export function riskOf(shape: Shape, { mean, volatility }: Prediction): number[] {
  return shape.risk.map((figure, i) => volatility * figure + (i % 4 < 2 ? -mean : mean));
}

export function riskFigures(levels: readonly number[], risk: readonly number[]): RiskFigure[] {
  const figures: RiskFigure[] = [];
  let at = 0;
  for (const level of levels)
    for (const side of SIDES) figures.push({ level, side, var: risk[at++], es: risk[at++] });
  return figures;
}

/** The price at which a position's loss equals its VaR. */
export function limitPrice(previousClose: number, side: Side, valueAtRisk: number): number {
  return Math.min(Number.MAX_VALUE, previousClose * Math.exp(side === 'long' ? -valueAtRisk : valueAtRisk));
}
