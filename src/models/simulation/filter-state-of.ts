import { meanSquare } from '../../numerics/moments.js';
import {
  filterGiven,
  filterWith,
  mapMembers,
  meanBounds,
  selectedModel,
  valuesOf,
  type Fit,
} from '../fitted.js';
import { mixerLaunch } from '../mixers/mixing.js';
import type { ModelParts } from '../parts.js';
import type { ReturnSeries } from '../series.js';
import { LAUNCH_FORMAT, type FilterState } from './filter-state.js';

/**
 * A simulated day's volatility stays within this many times the launch's, or the series' own if that is higher.
 * Filters feed on their own output, and some fits are explosive far outside the days that they have seen.
 */
const MOST_VOLATILITY_RATIO = 10;

function launchAndPath(
  named: ModelParts,
  fit: Fit,
  series: ReturnSeries,
): { launch: FilterState; path: Float64Array } {
  const model = selectedModel(named, fit);
  const { mean, filter, mixer } = model;
  const { returns } = series;
  const members = mapMembers(filter, fit, (member, memberFit) => launchAndPath(member, memberFit, series));
  const given = filterGiven(
    filter,
    fit,
    series,
    members.map(({ path }) => path),
  );
  const pass = filterWith(model, fit, given);
  const launch: FilterState = {
    format: LAUNCH_FORMAT,
    mean: mean.launch(valuesOf(mean.parameters, fit), returns, pass.residuals),
    filter: filter.launch(valuesOf(filter.parameters, fit), pass, {
      ...given,
      memberLaunches: members.map((member) => member.launch.filter),
    }),
    ...(mixer && { mixer: mixerLaunch(mixer, fit, pass) }),
    ...meanBounds(returns, pass.residuals, fit.observations),
    mostVolatility: MOST_VOLATILITY_RATIO * Math.max(pass.volatility, Math.sqrt(meanSquare(returns))),
  };
  return { launch, path: pass.volatilities };
}

/** Where a model stands after the last day of a series that begins on the fit's first. */
export function filterStateOf(named: ModelParts, fit: Fit, series: ReturnSeries): FilterState {
  return launchAndPath(named, fit, series).launch;
}
