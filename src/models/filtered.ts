import type { Mixture } from '../distributions/mixture.js';
import type { FilterState } from './simulation/filter-state.js';

/** Tomorrow's return is mean + volatility × a draw from its law. */
export interface Prediction {
  readonly mean: number;
  readonly volatility: number;
  /** The day's own law, if the model has a mixer. */
  readonly mixture?: Mixture;
}

/** A series' days, and the forecast after them. */
export interface Filtered extends Prediction {
  readonly residuals: Float64Array;
  /** One more than the residuals, and none below `LEAST_VOLATILITY`. */
  readonly volatilities: Float64Array;
  /** One for each volatility, if the model has a mixer. */
  readonly mixtures?: readonly Mixture[];
  readonly state: FilterState;
}
