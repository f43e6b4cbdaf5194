// All that is needed to go on from a series' last close, as plain data in the units of the returns.
// Launches are sent and stored: a change to these shapes, or to what a field means, needs a new format.

export const LAUNCH_FORMAT = 1;

/** r = mu + Σ arᵢ r₋ᵢ + Σ maⱼ e₋ⱼ + e. */
export interface MeanLaunch {
  readonly mu: number;
  readonly ar: readonly number[];
  readonly ma: readonly number[];
  /** The next day's mean, then what the past days add to that of each day after it. */
  readonly ahead: readonly number[];
}

export interface GarchLaunch {
  readonly kind: 'garch';
  readonly power: 1 | 2;
  readonly omega: number;
  readonly alpha: readonly number[];
  readonly gamma: readonly number[];
  readonly beta: readonly number[];
  /** The next day's volatility to that power, then what the past days add to that of each day after it. */
  readonly ahead: readonly number[];
}

export interface RangeLaunch {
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

export interface HarLaunch {
  readonly kind: 'har-range';
  readonly scale: number;
  /** In the order of its features. */
  readonly weights: readonly number[];
  readonly averages: HarAverages;
  readonly volatility: number;
}

export interface EnsembleLaunch {
  readonly kind: 'ensemble';
  readonly scale: number;
  readonly members: readonly { readonly weight: number; readonly filter: FilterLaunch }[];
  /** From 0 to 1: how far the last day's move lay beyond the members' forecast. */
  readonly surprise: number;
}

export type FilterLaunch = GarchLaunch | RangeLaunch | HarLaunch | EnsembleLaunch;

export interface Launch {
  readonly format: typeof LAUNCH_FORMAT;
  readonly mean: MeanLaunch;
  readonly filter: FilterLaunch;
  /** The bounds of any simulated day's forecast. */
  readonly leastMean: number;
  readonly mostMean: number;
  readonly mostVolatility: number;
}
