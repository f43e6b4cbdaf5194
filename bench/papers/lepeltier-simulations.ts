// The simulations of "Evaluating density forecasts" (2021). It shows one path of each, and here there are many.
import { recalibrated, withPit } from '../../src/distributions/recalibrated.js';
import { skewTLaw } from '../../src/distributions/skew-t.js';
import { assessDistribution, type DistributionTests } from '../../src/evaluation/assess.js';
import { fitOrThrow, pathOf } from '../../src/fitting/fit-report.js';
import { DEFAULT_SEARCH } from '../../src/fitting/pareto-fit.js';
import { fitMultivariateGarch } from '../../src/library/multivariate.js';
import type { CrossWeights } from '../../src/models/multivariate-garch.js';
import { modelNamed } from '../../src/models/names.js';
import { seriesOfReturns, sliceSeries } from '../../src/models/series.js';
import { dot } from '../../src/numerics/linear-algebra.js';
import { mean } from '../../src/numerics/moments.js';
import { seededRandom } from '../../src/numerics/random.js';
import { tableText } from '../../src/present/terminal/table.js';
import { shortPercentText } from '../../src/present/view/format.js';

const PATHS = 50;
/** Fitted, and as many held out. */
const DAYS = 4000;
const BURN_IN_DAYS = 500;
const STUDENT_GARCH = { omega: [0.01], alpha: [[0.13]], beta: [[0.86]] };
/** The study does not give them. These are Diebold, Gunther and Tay's. */
const DEGREES = 6;
const CLAIMS = {
  'constant:normal': 'neither',
  'constant:kernel': 'uniform only',
  'garch:normal': 'independent only',
  'garch:t': 'both',
};
export const THREE_SERIES: CrossWeights = {
  omega: [0.05, 0.04, 0.06],
  alpha: [
    [0.06, 0.03, 0.02],
    [0.02, 0.1, 0.04],
    [0.03, 0.03, 0.09],
  ],
  beta: [
    [0.7, 0.07, 0.07],
    [0.05, 0.67, 0.02],
    [0.06, 0.07, 0.6],
  ],
};
const HEADINGS = ['histogram rejects', 'correlogram of power 1', 'of power 2'];

export function simulate(
  { omega, alpha, beta }: CrossWeights,
  days: number,
  shock: () => number,
): number[][] {
  const paths = omega.map((): number[] => []);
  let variances = omega;
  for (let t = -BURN_IN_DAYS; t < days; t++) {
    const returns = variances.map((variance) => Math.sqrt(variance) * shock());
    if (t >= 0) returns.forEach((logReturn, i) => paths[i].push(logReturn));
    const squares = returns.map((logReturn) => logReturn ** 2);
    variances = omega.map((constant, i) => constant + dot(alpha[i], squares) + dot(beta[i], variances));
  }
  return paths;
}

function rejections(all: readonly DistributionTests[]): string[] {
  return (['pitHistogram', 'pitCorrelogram1', 'pitCorrelogram2'] as const).map((test) =>
    shortPercentText(mean(all.map((tests) => Number(tests[test].pValue < 0.05)))),
  );
}

function oneSeries(): void {
  const [random, law] = [seededRandom(DEFAULT_SEARCH.seed), skewTLaw(DEGREES, 0)];
  const all = Array.from({ length: PATHS }, () =>
    seriesOfReturns(
      Float64Array.from(simulate(STUDENT_GARCH, 2 * DAYS, () => law.quantile(random.uniform()))[0]),
    ),
  );
  const rows = Object.entries(CLAIMS).map(([name, claim]) => {
    const model = modelNamed(name);
    const studied = all.map((series) => {
      const { fit } = fitOrThrow(model, sliceSeries(series, 0, DAYS), DEFAULT_SEARCH);
      const { pits, standardised, lawOn } = pathOf(model, fit, series);
      const counts = pits
        .subarray(0, DAYS)
        .reduce((sofar: number[], pit) => withPit(sofar, pit, Infinity), []);
      const [plain, mended] = [lawOn(0), recalibrated(lawOn(0), counts)];
      const gains = standardised.subarray(DAYS).map((z) => mended.logDensity(z) - plain.logDensity(z));
      return {
        tests: assessDistribution(pits.subarray(DAYS), DEFAULT_SEARCH.seed),
        isMended: mean(gains) > 0,
      };
    });
    const mendedShare = shortPercentText(mean(studied.map(({ isMended }) => Number(isMended))));
    return [name, claim, ...rejections(studied.map(({ tests }) => tests)), mendedShare];
  });
  console.log(`\n${PATHS} paths of a t-GARCH`);
  console.log(tableText(['model', 'published PIT', ...HEADINGS, 'recalibration helps'], rows));
}

function threeSeries(): void {
  const random = seededRandom(DEFAULT_SEARCH.seed);
  const studied = Array.from({ length: PATHS }, () => {
    const paths = simulate(THREE_SERIES, 2 * DAYS, () => random.normal());
    const [fitted, later] = [0, DAYS].map((from) =>
      Object.fromEntries(paths.map((path, i) => [i, path.slice(from, from + DAYS)])),
    );
    const fit = fitMultivariateGarch(fitted);
    return { fit, tests: Object.values(fit.check(later)).map(({ tests }) => tests) };
  });
  console.log(`\n${PATHS} paths of three series`);
  console.log(tableText(HEADINGS, [rejections(studied.flatMap(({ tests }) => tests))]));
  const rows = (['alpha', 'beta'] as const).flatMap((name) =>
    THREE_SERIES[name].map((row, i) => [
      `${name}, row ${i + 1}`,
      row.join(' '),
      row.map((_, j) => mean(studied.map(({ fit }) => fit[name][i][j])).toFixed(3)).join(' '),
    ]),
  );
  console.log(tableText(['', 'true', 'mean estimate'], rows));
}

export function lepeltierSimulations(): void {
  oneSeries();
  threeSeries();
}
