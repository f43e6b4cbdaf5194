import type { MeanState } from '../means/stepper.js';
import type { MixerState } from '../mixers/mixer.js';
import type { VolatilityState } from '../stepper.js';

export const FILTER_STATE_FORMAT = 1;

/**
 * All that is needed to go on from a series' last close, as plain data in the units of the returns. It is sent and
 * stored: changing a field of any of its parts, or what it means, needs a new format.
 */
export interface FilterState {
  readonly format: typeof FILTER_STATE_FORMAT;
  readonly mean: MeanState;
  readonly filter: VolatilityState;
  readonly mixer?: MixerState;
  readonly leastMean: number;
  readonly mostMean: number;
  /** Holds on simulated days only. */
  readonly mostVolatility: number;
}
