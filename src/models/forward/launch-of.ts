import { meanSquare } from '../../numerics/moments.js';
import { filterGiven, filterReturns, meanBounds, selectedModel, valuesOf, type Fit } from '../fitted.js';
import { modelNamed } from '../names.js';
import type { ModelParts } from '../parts.js';
import type { ReturnSeries } from '../series.js';
import { LAUNCH_FORMAT, type Launch } from './launch.js';

/**
 * A simulated day's volatility stays within this many times the launch's, or the series' own if that is higher.
 * Filters feed on their own output, and some fits are explosive far outside the days that they have seen.
 */
const MOST_VOLATILITY_RATIO = 10;

/** Where a model stands after the last day of a series that begins on the fit's first. */
export function launchOf(named: ModelParts, fit: Fit, series: ReturnSeries): Launch {
  const { mean, filter } = selectedModel(named, fit);
  const { returns } = series;
  const pass = filterReturns(named, fit, series);
  const names = filter.members ?? [];
  const memberLaunches = (fit.members ?? []).map(
    (member, i) => launchOf(modelNamed(names[i]), member, series).filter,
  );
  return {
    format: LAUNCH_FORMAT,
    mean: mean.launch(valuesOf(mean.parameters, fit), returns, pass.residuals),
    filter: filter.launch(valuesOf(filter.parameters, fit), pass, {
      ...filterGiven(filter, fit, series),
      memberLaunches,
    }),
    ...meanBounds(returns, pass.residuals, fit.observations),
    mostVolatility: MOST_VOLATILITY_RATIO * Math.max(pass.volatility, Math.sqrt(meanSquare(returns))),
  };
}
