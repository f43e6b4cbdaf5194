import { scoreAtPoint } from '../../distributions/mixture.js';
import type { Filtered } from '../filtered.js';
import { filterReturns, type Fit } from '../fitted.js';
import type { ModelParts } from '../parts.js';
import { mapMeasures, type Measures, type ReturnSeries } from '../series.js';

/** Days in units of the volatility that was forecast for each. */
export interface StandardisedDays extends Measures {
  /** The residuals. A mixer's days have different laws, so of those it is their normal scores. */
  readonly shocks: Float64Array;
}

function standardised(values: Float64Array, { volatilities }: Filtered): Float64Array {
  const result = new Float64Array(values.length);
  for (let t = 0; t < result.length; t++) result[t] = values[t] / volatilities[t];
  return result;
}

export function shocksOf(filtered: Filtered): Float64Array {
  const { residuals, mixtures } = filtered;
  const points = standardised(residuals, filtered);
  return mixtures ? points.map((z, t) => scoreAtPoint(mixtures[t], z)) : points;
}

/** Every day of a series that begins on the fit's first. The shocks of the fitted days are the sample behind its tail. */
export function standardisedDays(model: ModelParts, fit: Fit, series: ReturnSeries): StandardisedDays {
  const filtered = filterReturns(model, fit, series);
  return { shocks: shocksOf(filtered), ...mapMeasures((name) => standardised(series[name], filtered)) };
}
