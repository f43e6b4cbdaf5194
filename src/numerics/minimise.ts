import {
  addScaled,
  cholesky,
  copied,
  dot,
  multiply,
  zeros,
  type Matrix,
  type Vector,
} from './linear-algebra.js';
import { quadraticStep, type LinearConstraint } from './quadratic-step.js';

/** Returns the value at x, and writes the gradient there if given room for it. Infinity rules x out. */
export type Objective = (x: Vector, gradient?: number[]) => number;

export interface Region {
  readonly lower: Vector;
  readonly upper: Vector;
  readonly constraints: readonly LinearConstraint[];
}

export interface Minimum {
  readonly x: Vector;
  readonly value: number;
}

interface Point extends Minimum {
  readonly gradient: Vector;
}

/** What a caller may know of a negative log-likelihood that saves evaluations. */
export interface Guide {
  /** A positive stand-in for the Hessian, where the objective was last evaluated. */
  readonly curvature?: () => Matrix;
  /** Minima found before. A search that is heading into one of them stops. */
  readonly known?: readonly Minimum[];
}

/** Once a step gains less than this, BFGS updates learn more than a fresh stand-in for the Hessian would. */
const LEAST_SCORING_GAIN = 1;
/** A search has joined a minimum if it is this little above it, and its step ends this near by the Hessian's measure. */
const JOINING_HEIGHT = 1;
const JOINING_SQUARED_DISTANCE = 0.05;
const MAX_ITERATIONS = 300;
const MAX_RESTARTS = 4;

/** The region's bounds and constraints as one list. */
export function allConstraints({ lower, upper, constraints }: Region): LinearConstraint[] {
  const all: LinearConstraint[] = [];
  const addBounds = (bounds: Vector, sign: number): void => {
    for (let i = 0; i < bounds.length; i++) {
      const weights = zeros(bounds.length);
      weights[i] = sign;
      if (Number.isFinite(bounds[i])) all.push({ weights, least: sign * bounds[i] });
    }
  };
  addBounds(lower, 1);
  addBounds(upper, -1);
  for (const { weights, least } of constraints) all.push({ weights: copied(weights), least });
  return all;
}

function evaluate(objective: Objective, x: Vector): Point {
  const gradient = zeros(x.length);
  const value = objective(x, gradient);
  return { x, gradient, value: Number.isFinite(value + dot(gradient, gradient)) ? value : Infinity };
}

/** The Hessian by forward differences of the gradient, with its diagonal raised until it is positive definite. */
export function positiveHessian(
  objective: Objective,
  x: Vector,
  gradient = evaluate(objective, x).gradient,
): Matrix {
  const rows = x.map((value, i) => {
    const step = 1e-5 * Math.max(Math.abs(value), 0.01);
    const beside = copied(x);
    beside[i] += step;
    const moved = evaluate(objective, beside);
    const row = zeros(x.length);
    if (moved.value < Infinity)
      for (let j = 0; j < row.length; j++) row[j] = (moved.gradient[j] - gradient[j]) / step;
    return row;
  });
  for (let boost = 0; ; boost = Math.max(4 * boost, 1e-3)) {
    const hessian = rows.map((row, i) => {
      const even = zeros(row.length);
      for (let j = 0; j < even.length; j++) even[j] = (row[j] + rows[j][i]) / 2;
      even[i] = (1 + boost) * Math.max(Math.abs(row[i]), 1e-3);
      return even;
    });
    if (cholesky(hessian) !== undefined || boost === Infinity) return hessian;
  }
}

/** The BFGS update with Powell's damping, which keeps it positive definite. */
function updateHessian(hessian: Matrix, from: Point, to: Point): Matrix {
  const step = addScaled(to.x, -1, from.x);
  const expected = multiply(hessian, step);
  const expectedCurvature = dot(step, expected);
  const change = addScaled(to.gradient, -1, from.gradient);
  if (dot(step, change) < 0.2 * expectedCurvature) {
    const share = (0.8 * expectedCurvature) / (expectedCurvature - dot(step, change));
    for (let i = 0; i < change.length; i++) change[i] = share * change[i] + (1 - share) * expected[i];
  }
  const curvature = dot(step, change);
  return hessian.map((row, i) => {
    const updated = addScaled(row, change[i] / curvature, change);
    const share = expected[i] / expectedCurvature;
    for (let j = 0; j < updated.length; j++) updated[j] -= share * expected[j];
    return updated;
  });
}

/** Whether the step from a point ends all but on a known minimum that is no worse. */
function leadsTo(minimum: Minimum, from: Point, step: Vector, hessian: Matrix): boolean {
  const miss = addScaled(addScaled(from.x, 1, step), -1, minimum.x);
  return (
    from.value >= minimum.value &&
    from.value < minimum.value + JOINING_HEIGHT &&
    dot(miss, multiply(hessian, miss)) < JOINING_SQUARED_DISTANCE
  );
}

/**
 * A local minimum within linear constraints, by sequential quadratic programming from a feasible start.
 * It stops once a step promises less than `tolerance`.
 */
export function minimise(
  objective: Objective,
  start: Vector,
  region: Region,
  tolerance: number,
  { curvature, known = [] }: Guide = {},
): Minimum {
  const constraints = allConstraints(region);

  function move(from: Point, length: number, step: Vector): Point {
    const x = addScaled(from.x, length, step);
    for (let i = 0; i < x.length; i++) x[i] = Math.min(region.upper[i], Math.max(region.lower[i], x[i]));
    return evaluate(objective, x);
  }

  function lineSearch(from: Point, step: Vector, slope: number): Point | undefined {
    for (let length = 1; -slope * length > tolerance / 100 && length > 1e-12;) {
      const trial = move(from, length, step);
      const rise = trial.value - from.value;
      if (rise <= 1e-4 * length * slope) return trial;
      const parabolaMinimum = (-slope * length) / (2 * (rise - slope * length));
      length *= Math.min(0.5, Math.max(0.1, parabolaMinimum));
    }
    return undefined;
  }

  let point = evaluate(objective, copied(start));
  if (point.value === Infinity || start.length === 0) return point;
  let hessian = curvature?.() ?? positiveHessian(objective, point.x, point.gradient);

  for (let iteration = 0, restarts = 0; iteration < MAX_ITERATIONS; iteration++) {
    const factor = cholesky(hessian);
    let next: Point | undefined;
    if (factor !== undefined) {
      const step = quadraticStep(point.x, point.gradient, factor, constraints);
      const slope = dot(point.gradient, step);
      if (-slope < tolerance) {
        // The gain is too small to see in the value, but the step still adds digits to x.
        const last = move(point, 1, step);
        return last.value <= point.value + tolerance ? last : point;
      }
      const joined = known.find((minimum) => leadsTo(minimum, point, step, hessian));
      if (joined !== undefined) return joined;
      next = lineSearch(point, step, slope);
      if (next === undefined && -slope < 1000 * tolerance) break;
    }
    if (next === undefined) {
      if (++restarts > MAX_RESTARTS) break;
      hessian = positiveHessian(objective, point.x, point.gradient);
      continue;
    }
    const isFar = curvature !== undefined && point.value - next.value > LEAST_SCORING_GAIN;
    hessian = isFar ? curvature() : updateHessian(hessian, point, next);
    point = next;
  }
  return point;
}
