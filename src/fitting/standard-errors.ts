import { cholesky, dot, multiply, solveCholesky, type Vector } from '../numerics/linear-algebra.js';
import type { Diagnostics } from './fit-model.js';
import type { Likelihood } from './likelihood.js';

/** Null where the parameter sits on a bound, or the likelihood does not curve: no normal approximation holds there. */
export interface StandardError {
  readonly hessian: number | null;
  /** The sandwich of Bollerslev and Wooldridge (1992), which holds even if the tail's law is wrong. */
  readonly robust: number | null;
}

const ON_BOUND = 1e-7;

function dailyLogLikelihoods(likelihood: Likelihood, x: Vector): number[] {
  likelihood.objective(x);
  const law = likelihood.lawAt(x);
  return Array.from(
    likelihood.standardised,
    (z, t) => law.logDensity(z) - Math.log(likelihood.pass.volatilities[t]),
  );
}

function gradientAt(likelihood: Likelihood, x: Vector): number[] {
  const gradient = x.map(() => NaN);
  likelihood.objective(x, gradient);
  return gradient;
}

/** Of the maximum-likelihood estimates, in the caller's units. */
export function standardErrors({
  likelihood,
  best: { x },
  scale,
}: Diagnostics): Record<string, StandardError> {
  const { parameters } = likelihood;
  const free = x.flatMap((value, i) =>
    Math.min(value - parameters[i].lower, parameters[i].upper - value) > ON_BOUND ? [i] : [],
  );
  const derivative = (i: number, read: (likelihood: Likelihood, x: Vector) => number[]): number[] => {
    const step = 1e-5 * Math.max(Math.abs(x[i]), 0.1);
    const below = read(likelihood, x.with(i, x[i] - step));
    return read(likelihood, x.with(i, x[i] + step)).map((above, j) => (above - below[j]) / (2 * step));
  };
  const columns = free.map((i) => derivative(i, gradientAt));
  const factor = cholesky(
    free.map((i, row) => free.map((j, column) => (columns[row][j] + columns[column][i]) / 2)),
  );
  const scores = free.map((i) => derivative(i, dailyLogLikelihoods));
  const outerProducts = scores.map((score) => multiply(scores, score));

  return Object.fromEntries(
    parameters.map(({ name, reciprocal, scalePower = 0 }, i): [string, StandardError] => {
      if (factor === undefined || !free.includes(i)) return [name, { hessian: null, robust: null }];
      const inverseRow = solveCholesky(
        factor,
        free.map((j) => Number(j === i)),
      );
      const inUnits = (variance: number): number =>
        Math.sqrt(variance) * (reciprocal ? 1 / x[i] ** 2 : scale ** scalePower);
      return [
        name,
        {
          hessian: inUnits(inverseRow[free.indexOf(i)]),
          robust: inUnits(dot(inverseRow, multiply(outerProducts, inverseRow))),
        },
      ];
    }),
  );
}
