import type { Vector } from '../numerics/linear-algebra.js';
import { allConstraints, positiveHessian, type Minimum } from '../numerics/minimise.js';
import { satisfies } from '../numerics/quadratic-step.js';
import { seededRandom } from '../numerics/random.js';
import { tailCalibration, wholeCalibration } from './calibration.js';
import { evolveFront, midwayMember, type Member, type Scores } from './evolution-strategy.js';
import type { Likelihood } from './likelihood.js';

export interface SearchOptions {
  readonly seed: number;
  readonly paretoGenerations: number;
  /** The log-likelihood that `pareto` may give up for better-calibrated tails. */
  readonly paretoBudget: number;
  readonly paperGenerations: number;
}

export const DEFAULT_SEARCH: SearchOptions = {
  seed: 1,
  paretoGenerations: 300,
  paretoBudget: 2,
  paperGenerations: 5000,
};

export interface ParetoFit {
  readonly front: readonly Member[];
  readonly chosen: Member;
}

/** Trades likelihood for calibration, starting at the maximum-likelihood fit. */
export function fitPareto(
  likelihood: Likelihood,
  best: Minimum,
  options: SearchOptions,
): ParetoFit | undefined {
  const asInPaper = likelihood.model.method === 'pareto-paper';
  const calibration = asInPaper ? wholeCalibration : tailCalibration;
  const worstAllowed = asInPaper ? Infinity : best.value + options.paretoBudget;
  const evaluated = likelihood.tuned ?? likelihood;
  const { objective } = evaluated;
  const constraints = allConstraints(likelihood.region);

  function score(x: Vector): Scores | undefined {
    if (!satisfies(x, constraints)) return undefined;
    const value = objective(x);
    if (!(value <= worstAllowed && value < Infinity)) return undefined;
    const miscalibration = calibration(likelihood.lawAt(x), evaluated.standardised);
    return Number.isFinite(miscalibration) ? [value, miscalibration] : undefined;
  }

  // A step of this size in one parameter costs about an eighth of a unit of log-likelihood.
  const stepSizes = positiveHessian(objective, best.x).map((row, i) => 0.5 / Math.sqrt(row[i]));
  const front = evolveFront({
    start: best.x,
    stepSizes,
    score,
    generations: asInPaper ? options.paperGenerations : options.paretoGenerations,
    steps: asInPaper ? 'cauchy' : 'gaussian',
    random: seededRandom(options.seed),
  });
  if (front.length === 0) return undefined;
  return { front, chosen: asInPaper ? midwayMember(front) : front[front.length - 1] };
}
