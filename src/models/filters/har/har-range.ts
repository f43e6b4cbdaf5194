import { crossProducts, gammaRegression, linearPredictor } from '../../../numerics/gamma-regression.js';
import type { ReturnSeries, SteppedDay } from '../../series.js';
import type { FilterStepper } from '../../stepper.js';
import { scaledPath } from '../scaled-path.js';
import { FEATURES, featuresOf, volatilityReadings } from './features.js';
import { HarMemory, memoryBefore, type HarAverages } from './memory.js';
import { WITH_CLOSES_ONLY, WITH_RANGES } from './prior.js';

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

interface HarState {
  readonly kind: 'har-range';
  readonly scale: number;
  /** In the order of `FEATURES`. */
  readonly weights: readonly number[];
  readonly averages: HarAverages;
  readonly volatility: number;
}

/** Scratch space, written afresh at each step. */
const features = new Float64Array(FEATURES.length);

class HarStepper implements FilterStepper<HarState> {
  volatility = 0;
  private readonly memory = new HarMemory();

  constructor(private readonly start: HarState) {}

  reset(): void {
    this.memory.load(this.start.averages);
    this.volatility = this.start.volatility;
  }

  advance(day: SteppedDay): void {
    this.memory.advance(day);
    this.forecast();
  }

  forecast(): void {
    const { memory, start } = this;
    memory.writeFeatures(features, 0);
    this.volatility = start.scale * (memory.level * Math.exp(linearPredictor(features, 0, start.weights)));
  }

  saved(): HarState {
    return { ...this.start, averages: this.memory.saved(), volatility: this.volatility };
  }
}

/** Log volatility as a weighted sum of features, fitted to ranges and returns and shrunk toward common weights. */
export const harRangeFilter = scaledPath<HarState>({
  kind: 'har-range',
  estimate,
  stateBefore([scale], _presampleVariance, given) {
    const averages = memoryBefore(given.series, given.fittedDays).saved();
    const weights = FEATURES.map((name) => given.weights[name]);
    const stepper = new HarStepper({ kind: 'har-range', scale, weights, averages, volatility: NaN });
    stepper.reset();
    stepper.forecast();
    return stepper.saved();
  },
  stepper: (state) => new HarStepper(state),
});
