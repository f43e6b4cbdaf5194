// Maximum likelihood for the multivariate GARCH. The search sees each series scaled to a mean square of 1, and its vector
// holds a row for each: omega, the alphas, the betas.
import { crossVariances, type CrossWeights } from '../models/multivariate-garch.js';
import { zeros, type Vector } from '../numerics/linear-algebra.js';
import { minimise, type Objective, type Region } from '../numerics/minimise.js';
import { meanSquare } from '../numerics/moments.js';
import { onGrid } from '../numerics/on-grid.js';
import { rescaled } from '../numerics/rescaled.js';
import { LOG_ROOT_TWO_PI } from '../numerics/special.js';

const TOLERANCE = 1e-8;
const LEAST_OMEGA = 1e-8;
const MOST_PERSISTENCE = 1 - 1e-6;
/** A row's alphas and betas in all, and the share of each that starts on the other series. */
const STARTS = [
  { alpha: 0.06, beta: 0.92, crossShare: 0 },
  { alpha: 0.12, beta: 0.75, crossShare: 0.3 },
];

export interface MultivariateFit extends CrossWeights {
  readonly presample: Vector;
  readonly logLikelihood: number;
}

function weightsAt(x: Vector, count: number): CrossWeights {
  const rows = Array.from({ length: count }, (_, i) =>
    x.slice(i * (2 * count + 1), (i + 1) * (2 * count + 1)),
  );
  return {
    omega: rows.map((row) => row[0]),
    alpha: rows.map((row) => row.slice(1, 1 + count)),
    beta: rows.map((row) => row.slice(1 + count)),
  };
}

/** The negative log-likelihood of series with a mean square of 1. */
export function multivariateObjective(returns: readonly Float64Array[]): Objective {
  const [count, days] = [returns.length, returns[0].length];
  const rowSize = 2 * count + 1;
  const presample = returns.map(() => 1);
  return (x, gradient) => {
    const weights = weightsAt(x, count);
    const variances = crossVariances(weights, returns, presample);
    let value = count * days * LOG_ROOT_TWO_PI;
    let [byVariance, byLaterVariance] = [zeros(count), zeros(count)];
    gradient?.fill(0);
    for (let t = days - 1; t >= 0; t--) {
      for (let i = 0; i < count; i++) {
        const ratio = returns[i][t] ** 2 / variances[i][t];
        value += 0.5 * (Math.log(variances[i][t]) + ratio);
        if (gradient === undefined) continue;
        let slope = (0.5 * (1 - ratio)) / variances[i][t];
        for (let j = 0; j < count; j++) slope += weights.beta[j][i] * byLaterVariance[j];
        byVariance[i] = slope;
        gradient[i * rowSize] += slope;
        for (let j = 0; j < count; j++) {
          gradient[i * rowSize + 1 + j] += slope * (t === 0 ? 1 : returns[j][t - 1] ** 2);
          gradient[i * rowSize + 1 + count + j] += slope * (t === 0 ? 1 : variances[j][t - 1]);
        }
      }
      [byVariance, byLaterVariance] = [byLaterVariance, byVariance];
    }
    return value;
  };
}

/** At unit variances, a stationary process's alphas and betas sum to less than 1 in each row. */
function regionOf(count: number): Region {
  const rowSize = 2 * count + 1;
  const places = Array.from({ length: count * rowSize }, (_, at) => ({
    row: Math.floor(at / rowSize),
    isOmega: at % rowSize === 0,
  }));
  return {
    lower: places.map(({ isOmega }) => (isOmega ? LEAST_OMEGA : 0)),
    upper: places.map(() => Infinity),
    constraints: Array.from({ length: count }, (_, i) => ({
      weights: places.map(({ row, isOmega }) => (row === i && !isOmega ? -1 : 0)),
      least: -MOST_PERSISTENCE,
    })),
  };
}

/** Of two or more series of one length, each of which must vary. */
export function fitMultivariate(returns: readonly Float64Array[]): MultivariateFit {
  const count = returns.length;
  const presample = returns.map((series) => meanSquare(series));
  const objective = multivariateObjective(
    returns.map((series, i) => onGrid(rescaled(series, Math.sqrt(presample[i])))),
  );
  const best = STARTS.map(({ alpha, beta, crossShare }) => {
    const start = returns.flatMap((_, i) => {
      const shares = returns.map((_other, j) => (i === j ? 1 - crossShare : crossShare / (count - 1)));
      return [
        1 - alpha - beta,
        ...shares.map((share) => alpha * share),
        ...shares.map((share) => beta * share),
      ];
    });
    return minimise(objective, start, regionOf(count), TOLERANCE);
  }).reduce((a, b) => (b.value < a.value ? b : a));

  const { omega, alpha, beta } = weightsAt(best.x, count);
  const inUnits = (row: Vector, i: number): Vector =>
    row.map((weight, j) => (weight * presample[i]) / presample[j]);
  const logScales = presample.reduce((sum, variance) => sum + 0.5 * Math.log(variance), 0);
  return {
    omega: omega.map((value, i) => value * presample[i]),
    alpha: alpha.map(inUnits),
    beta: beta.map(inUnits),
    presample,
    logLikelihood: -best.value - returns[0].length * logScales,
  };
}
