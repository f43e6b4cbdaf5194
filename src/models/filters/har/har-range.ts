import { crossProducts, gammaRegression, linearPredictor } from '../../../numerics/gamma-regression.js';
import { FEATURES, featuresOf, volatilityReadings, walkDays } from './features.js';
import { WITH_CLOSES_ONLY, WITH_RANGES } from './prior.js';
import type { Filter, FilterGiven } from '../../parts.js';
import { scaledPath } from '../scaled-path.js';
import type { ReturnSeries } from '../../series.js';

/** The common weights count as much as this many of a series' own days; returns alone say less, so more. */
const PRIOR_DAYS = { withRanges: 1000, withClosesOnly: 3000 };
/** Holds the weight of a feature that hardly moves within a window. */
const RIDGE = 5;

function estimate(series: ReturnSeries): Record<string, number> {
  const days = series.returns.length;
  const width = FEATURES.length;
  const { levels, rows } = featuresOf(series, days);
  const products = crossProducts(rows.subarray(0, days * width), width);
  const rangedShare = series.ranges.filter((range) => range > 0).length / days;
  const blend = (withRanges: number, without: number): number =>
    rangedShare * withRanges + (1 - rangedShare) * without;

  // Zellner's g-prior on the centred features, which leaves the height free.
  const strength = blend(PRIOR_DAYS.withRanges, PRIOR_DAYS.withClosesOnly) / days;
  const precision = products.map((row, i) =>
    row.map(
      (sum, j) =>
        strength * (sum - (products[0][i] * products[0][j]) / days) + (i === j && i > 0 ? RIDGE : 0),
    ),
  );
  const centre = FEATURES.map((_, i) => blend(WITH_RANGES[i], WITH_CLOSES_ONLY[i]));
  const targets = volatilityReadings(series).map((reading, t) => reading / levels[t]);
  const weights = gammaRegression(rows, products, targets, { centre, precision });
  return Object.fromEntries(FEATURES.map((name, i) => [name, weights[i]]));
}

function pathOf({ series, fittedDays, weights }: FilterGiven): Float64Array {
  const ordered = FEATURES.map((name) => weights[name]);
  const row = new Float64Array(FEATURES.length);
  const path = new Float64Array(series.returns.length + 1);
  walkDays(series, fittedDays, (memory, t) => {
    memory.writeFeatures(row, 0);
    path[t] = memory.level * Math.exp(linearPredictor(row, 0, ordered));
  });
  return path;
}

/** Log volatility as a weighted sum of features, fitted to ranges and returns and shrunk toward common weights. */
export const harRangeFilter: Filter = {
  ...scaledPath(pathOf),
  estimate,
  launch: ([scale], { volatilities }, { series, fittedDays, weights }) => ({
    kind: 'har-range',
    scale,
    weights: FEATURES.map((name) => weights[name]),
    averages: walkDays(series, fittedDays).saved(),
    volatility: volatilities[series.returns.length],
  }),
};
