import type { Law } from '../../distributions/law.js';
import { sampleNormalPaths } from '../../numerics/normal-paths.js';
import type { WeightedSample } from '../../numerics/weighted-sample.js';
import type { Fit } from '../fitted.js';
import type { ModelParts } from '../parts.js';
import { sliceSeries, type ReturnSeries } from '../series.js';
import { filterStateOf } from './filter-state-of.js';
import { pathReturns } from './paths.js';
import { cellOf, shockGrid } from './shock-grid.js';
import { standardisedDays } from './standardised-days.js';

export interface Simulation {
  /** In trading days. */
  readonly horizon: number;
  readonly horizonPaths: number;
  readonly seed: number;
}

interface Draws {
  readonly cells: Int32Array;
  readonly weights: Float64Array;
}

const drawn = new WeakMap<Simulation, Draws>();

/** Every symbol, model and day has the same draws, so a figure moves only when its model or its series does. */
function drawsOf(simulation: Simulation): Draws {
  let draws = drawn.get(simulation);
  if (draws === undefined) {
    const { horizon: steps, horizonPaths: paths, seed } = simulation;
    const cells = new Int32Array(paths * steps);
    const weights = sampleNormalPaths({ paths, steps, seed }, (scores, path) => {
      for (let step = 0; step < steps; step++) cells[path * steps + step] = cellOf(scores[step]);
    });
    drawn.set(simulation, (draws = { cells, weights }));
  }
  return draws;
}

/** The log return over the horizon after a series' last day, with shocks from this law. */
export function horizonSample(
  model: ModelParts,
  fit: Fit,
  series: ReturnSeries,
  law: Law,
  simulation: Simulation,
): WeightedSample {
  const { cells, weights } = drawsOf(simulation);
  // Only the fitted days lend their ranges, or each new day would reshuffle them.
  const grid = shockGrid(law, standardisedDays(model, fit, sliceSeries(series, 0, fit.observations)));
  return { values: pathReturns(filterStateOf(model, fit, series), grid, cells, simulation.horizon), weights };
}
