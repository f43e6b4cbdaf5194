import { filterReturns, type Fit } from '../fitted.js';
import { LEAST_VOLATILITY, type ModelParts } from '../parts.js';
import type { ReturnSeries } from '../series.js';

/** Days in units of the volatility that was forecast for each. */
export interface StandardisedDays {
  /** The residuals. */
  readonly shocks: Float64Array;
  readonly gaps: Float64Array;
  /** 0 on a day with no range. Simulated, such a day has its whole move as its gap. */
  readonly ranges: Float64Array;
}

/** Every day of a series that begins on the fit's first. The shocks of the fitted days are the sample behind its tail. */
export function standardisedDays(model: ModelParts, fit: Fit, series: ReturnSeries): StandardisedDays {
  const { residuals, volatilities } = filterReturns(model, fit, series);
  const standardised = (values: Float64Array): Float64Array =>
    values.map((value, t) => value / Math.max(volatilities[t], LEAST_VOLATILITY));
  return {
    shocks: standardised(residuals),
    gaps: standardised(series.gaps),
    ranges: standardised(series.ranges),
  };
}
