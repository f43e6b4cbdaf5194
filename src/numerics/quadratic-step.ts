import { addScaled, cholesky, dot, solveCholesky, type Matrix, type Vector } from './linear-algebra.js';

/** Holds where weights · x ≥ least. */
export interface LinearConstraint {
  readonly weights: Vector;
  readonly least: number;
}

export function satisfies(x: Vector, constraints: readonly LinearConstraint[]): boolean {
  // A point on a boundary may miss it by a rounding error.
  return constraints.every(({ weights, least }) => dot(weights, x) >= least - 1e-12);
}

/**
 * The step d from a feasible x that minimises g·d + ½ dᵀBd and stays feasible, where `factor` is B's
 * Cholesky factor. Nocedal and Wright, "Numerical Optimization", algorithm 16.3.
 */
export function quadraticStep(
  x: Vector,
  gradient: Vector,
  factor: Matrix,
  constraints: readonly LinearConstraint[],
): number[] {
  const freeStep = solveCholesky(factor, gradient).map((value) => -value);
  const active: LinearConstraint[] = [];
  let step = x.map(() => 0);

  for (let round = 0; round < 4 * constraints.length + 1; round++) {
    const pulls = active.map(({ weights }) => solveCholesky(factor, weights));
    const coupling = cholesky(active.map(({ weights }) => pulls.map((pull) => dot(weights, pull))));
    if (coupling === undefined) break;
    const shortfalls = active.map(({ weights }) => dot(weights, step) - dot(weights, freeStep));
    const multipliers = solveCholesky(coupling, shortfalls);
    const target = pulls.reduce((sum, pull, i) => addScaled(sum, multipliers[i], pull), freeStep);
    const direction = addScaled(target, -1, step);

    let reach = 1;
    let blocking: LinearConstraint | undefined;
    for (const constraint of constraints) {
      const approach = -dot(constraint.weights, direction);
      if (approach <= 1e-15 || active.includes(constraint)) continue;
      const room = Math.max(0, dot(constraint.weights, x) + dot(constraint.weights, step) - constraint.least);
      if (room / approach < reach) [reach, blocking] = [room / approach, constraint];
    }
    step = addScaled(step, reach, direction);

    if (blocking !== undefined) {
      active.push(blocking);
      continue;
    }
    const weakest = Math.min(...multipliers);
    if (!(weakest < 0)) break;
    active.splice(multipliers.indexOf(weakest), 1);
  }
  return step;
}
