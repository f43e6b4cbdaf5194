import {
  addScaled,
  cholesky,
  dot,
  solveCholesky,
  zeros,
  type Matrix,
  type Vector,
} from './linear-algebra.js';

/** Holds where weights · x ≥ least. */
export interface LinearConstraint {
  readonly weights: Vector;
  readonly least: number;
}

export function satisfies(x: Vector, constraints: readonly LinearConstraint[]): boolean {
  // A point on a boundary may miss it by a rounding error.
  return constraints.every(({ weights, least }) => dot(weights, x) >= least - 1e-12);
}

/** A constraint that holds with equality, and B⁻¹ times its weights. */
interface Active {
  readonly weights: Vector;
  readonly pull: Vector;
}

/** Undefined if the constraints are not independent. */
function multipliersOf(active: readonly Active[], step: Vector, freeStep: Vector): number[] | undefined {
  const shortfalls = zeros(active.length);
  if (active.length === 0) return shortfalls;
  const coupling: number[][] = [];
  for (let i = 0; i < active.length; i++) {
    const { weights } = active[i];
    shortfalls[i] = dot(weights, step) - dot(weights, freeStep);
    coupling.push(zeros(active.length));
    for (let j = 0; j <= i; j++) coupling[i][j] = dot(weights, active[j].pull);
  }
  const factor = cholesky(coupling);
  return factor && solveCholesky(factor, shortfalls);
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
  const freeStep = solveCholesky(factor, gradient);
  for (let i = 0; i < freeStep.length; i++) freeStep[i] = -freeStep[i];
  const active: Active[] = [];
  let step = zeros(x.length);

  for (let round = 0; round < 4 * constraints.length + 1; round++) {
    const multipliers = multipliersOf(active, step, freeStep);
    if (multipliers === undefined) break;
    let target = freeStep;
    for (let i = 0; i < active.length; i++) target = addScaled(target, multipliers[i], active[i].pull);
    const direction = addScaled(target, -1, step);

    let reach = 1;
    let blocking: LinearConstraint | undefined;
    for (const constraint of constraints) {
      const { weights, least } = constraint;
      const approach = -dot(weights, direction);
      if (approach <= 1e-15) continue;
      const room = Math.max(0, dot(weights, x) + dot(weights, step) - least);
      if (!(room / approach < reach) || active.some((held) => held.weights === weights)) continue;
      reach = room / approach;
      blocking = constraint;
    }
    step = addScaled(step, reach, direction);

    if (blocking !== undefined) {
      active.push({ weights: blocking.weights, pull: solveCholesky(factor, blocking.weights) });
      continue;
    }
    const weakest = Math.min(...multipliers);
    if (!(weakest < 0)) break;
    active.splice(multipliers.indexOf(weakest), 1);
  }
  return step;
}
