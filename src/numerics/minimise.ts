import { addScaled, cholesky, dot, multiply, type Matrix, type Vector } from './linear-algebra.js';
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

const MAX_ITERATIONS = 300;
const MAX_RESTARTS = 4;

/** The region's bounds and constraints as one list. */
export function allConstraints({ lower, upper, constraints }: Region): LinearConstraint[] {
  const axis = (index: number, sign: number): number[] => lower.map((_, i) => (i === index ? sign : 0));
  return [
    ...lower.map((bound, i) => ({ weights: axis(i, 1), least: bound })),
    ...upper.map((bound, i) => ({ weights: axis(i, -1), least: -bound })),
    ...constraints,
  ].filter(({ least }) => least > -Infinity);
}

function evaluate(objective: Objective, x: Vector): Point {
  const gradient = x.map(() => 0);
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
    const moved = evaluate(objective, x.with(i, value + step));
    return gradient.map((slope, j) => (moved.value < Infinity ? (moved.gradient[j] - slope) / step : 0));
  });
  for (let boost = 0; ; boost = Math.max(4 * boost, 1e-3)) {
    const diagonal = (i: number): number => (1 + boost) * Math.max(Math.abs(rows[i][i]), 1e-3);
    const hessian = rows.map((row, i) =>
      row.map((value, j) => (i === j ? diagonal(i) : (value + rows[j][i]) / 2)),
    );
    if (cholesky(hessian) !== undefined || boost === Infinity) return hessian;
  }
}

/** The BFGS update with Powell's damping, which keeps it positive definite. */
function updateHessian(hessian: Matrix, from: Point, to: Point): Matrix {
  const step = addScaled(to.x, -1, from.x);
  const expected = multiply(hessian, step);
  const expectedCurvature = dot(step, expected);
  let change = addScaled(to.gradient, -1, from.gradient);
  if (dot(step, change) < 0.2 * expectedCurvature) {
    const share = (0.8 * expectedCurvature) / (expectedCurvature - dot(step, change));
    change = change.map((value, i) => share * value + (1 - share) * expected[i]);
  }
  const curvature = dot(step, change);
  return hessian.map((row, i) =>
    row.map(
      (value, j) =>
        value + (change[i] * change[j]) / curvature - (expected[i] * expected[j]) / expectedCurvature,
    ),
  );
}

/**
 * A local minimum within linear constraints, by sequential quadratic programming from a feasible start.
 * It stops once a step promises less than `tolerance`.
 */
export function minimise(objective: Objective, start: Vector, region: Region, tolerance: number): Minimum {
  const constraints = allConstraints(region);
  const move = (from: Point, length: number, step: Vector): Point =>
    evaluate(
      objective,
      from.x.map((value, i) =>
        Math.min(region.upper[i], Math.max(region.lower[i], value + length * step[i])),
      ),
    );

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

  let point = evaluate(objective, start);
  if (point.value === Infinity || start.length === 0) return point;
  let hessian = positiveHessian(objective, point.x, point.gradient);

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
      next = lineSearch(point, step, slope);
      if (next === undefined && -slope < 1000 * tolerance) break;
    }
    if (next === undefined && ++restarts > MAX_RESTARTS) break;
    hessian = next
      ? updateHessian(hessian, point, next)
      : positiveHessian(objective, point.x, point.gradient);
    point = next ?? point;
  }
  return point;
}
