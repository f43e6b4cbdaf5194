import type { FitMethod } from '../models/parts.js';
import type { Vector } from '../numerics/linear-algebra.js';
import { allConstraints, positiveHessian, type Minimum, type Objective } from '../numerics/minimise.js';
import { satisfies } from '../numerics/quadratic-step.js';
import { seededRandom } from '../numerics/random.js';
import { tailCalibration, wholeCalibration, type Ranking } from './calibration.js';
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

/** How a parameter vector does on the window. */
export interface Trial {
  /** The negative log-likelihood. */
  readonly value: number;
  sample(): Float64Array;
  /** What the sample should follow. */
  law(): Ranking;
}

export interface ParetoProblem {
  readonly start: Minimum;
  readonly stepSizes: Vector;
  readonly connections?: readonly number[];
  /** Undefined for an infeasible vector. */
  trial(x: Vector): Trial | undefined;
}

/** A step of this size in one parameter costs about an eighth of a unit of log-likelihood. */
export function stepSizesAt(objective: Objective, x: Vector): Vector {
  return positiveHessian(objective, x).map((row, i) => 0.5 / Math.sqrt(row[i]));
}

/** Trades likelihood for calibration, starting at the likelihood's own fit. */
export function evolvePareto(
  method: FitMethod,
  options: SearchOptions,
  problem: ParetoProblem,
): ParetoFit | undefined {
  const asInPaper = method === 'pareto-paper';
  const calibration = asInPaper ? wholeCalibration : tailCalibration;
  const worstAllowed = asInPaper ? Infinity : problem.start.value + options.paretoBudget;

  function score(x: Vector): Scores | undefined {
    const trial = problem.trial(x);
    if (trial === undefined || !(trial.value <= worstAllowed && trial.value < Infinity)) return undefined;
    const miscalibration = calibration(trial.law(), trial.sample());
    return Number.isFinite(miscalibration) ? [trial.value, miscalibration] : undefined;
  }

  const front = evolveFront({
    start: problem.start.x,
    stepSizes: problem.stepSizes,
    connections: problem.connections,
    score,
    generations: asInPaper ? options.paperGenerations : options.paretoGenerations,
    steps: asInPaper ? 'cauchy' : 'gaussian',
    random: seededRandom(options.seed),
  });
  if (front.length === 0) return undefined;
  return { front, chosen: asInPaper ? midwayMember(front) : front[front.length - 1] };
}

export function fitPareto(
  likelihood: Likelihood,
  best: Minimum,
  options: SearchOptions,
): ParetoFit | undefined {
  const evaluated = likelihood.tuned ?? likelihood;
  const { objective } = evaluated;
  const constraints = allConstraints(likelihood.region);
  return evolvePareto(likelihood.model.method, options, {
    start: best,
    stepSizes: stepSizesAt(objective, best.x),
    trial: (x) =>
      satisfies(x, constraints)
        ? { value: objective(x), sample: () => evaluated.standardised, law: () => likelihood.lawAt(x) }
        : undefined,
  });
}
