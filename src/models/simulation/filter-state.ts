// All that is needed to go on from a series' last close, as plain data in the units of the returns.
// Launches are sent and stored: changing a field that is there, or what it means, needs a new format.
import type { Strategy } from '../../numerics/learning/experts-likelihood.js';

export const LAUNCH_FORMAT = 1;

/** r = mu + Σ arᵢ r₋ᵢ + Σ maⱼ e₋ⱼ + e. */
export interface MeanState {
  readonly mu: number;
  readonly ar: readonly number[];
  readonly ma: readonly number[];
  /** The next day's mean, then what the past days add to that of each day after it. */
  readonly ahead: readonly number[];
}

export interface GarchState {
  readonly kind: 'garch';
  readonly power: 1 | 2;
  readonly omega: number;
  readonly alpha: readonly number[];
  readonly gamma: readonly number[];
  readonly beta: readonly number[];
  /** The next day's volatility to that power, then what the past days add to that of each day after it. */
  readonly ahead: readonly number[];
}

export interface RangeState {
  readonly kind: 'range';
  readonly omega: number;
  readonly alpha: number;
  readonly gammaDown: number;
  readonly gammaUp: number;
  readonly beta: number;
  readonly phi: number;
  /** Brings a day's range to the size of the returns. */
  readonly rangeFactor: number;
  readonly slowRange: number;
  readonly volatility: number;
}

/** The running averages behind the features of `har-range`. */
export interface HarAverages {
  readonly daysSeen: number;
  readonly level: number;
  readonly day: number;
  readonly week: number;
  readonly month: number;
  readonly season: number;
  readonly trendDays: number;
  readonly trendWeek: number;
  readonly trendMonth: number;
  readonly trendSize: number;
  readonly gapDays: number;
  readonly gapMonth: number;
  readonly bigMove: number;
  /** How busy each place in a cycle of five, and of seven, has been. */
  readonly fives: readonly number[];
  readonly sevens: readonly number[];
}

export interface HarState {
  readonly kind: 'har-range';
  readonly scale: number;
  /** In the order of its features. */
  readonly weights: readonly number[];
  readonly averages: HarAverages;
  readonly volatility: number;
}

export interface EnsembleState {
  readonly kind: 'ensemble';
  readonly scale: number;
  readonly members: readonly { readonly weight: number; readonly filter: VolatilityState }[];
  /** From 0 to 1: how far the last day's move lay beyond the members' forecast. */
  readonly surprise: number;
}

export type LearnerName = 'psi-sigma' | 'mlp' | 'rnn' | 'gp';

/** What each member has learnt. */
export type Committee = readonly (readonly number[])[];

export interface CommitteePast {
  /** The fitted days' mean range volatility. */
  readonly usual: number;
  /** That of RiskMetrics. */
  readonly variance: number;
  /** Range volatilities, newest first. */
  readonly lags: readonly number[];
}

export interface CommitteeState {
  readonly kind: 'committee';
  readonly learner: LearnerName;
  readonly scale: number;
  readonly committee: Committee;
  readonly past: CommitteePast;
  /** Each member's in turn, before it is shown the next day's inputs. */
  readonly memories: readonly number[];
}

export type VolatilityState = GarchState | RangeState | HarState | EnsembleState | CommitteeState;

export type MixerForm =
  | { readonly kind: 'experts'; readonly strategy: Strategy; readonly experts: number }
  | { readonly kind: 'network' };

export interface MixerState {
  readonly form: MixerForm;
  readonly params: readonly number[];
  readonly usualVolatility: number;
  /** The filter's standardised residuals, newest first. */
  readonly lags: readonly number[];
}

export interface FilterState {
  readonly format: typeof LAUNCH_FORMAT;
  readonly mean: MeanState;
  readonly filter: VolatilityState;
  readonly mixer?: MixerState;
  /** The bounds of any simulated day's forecast. */
  readonly leastMean: number;
  readonly mostMean: number;
  readonly mostVolatility: number;
}
