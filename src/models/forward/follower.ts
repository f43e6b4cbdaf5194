import type { Prediction } from '../fitted.js';
import { LEAST_VOLATILITY } from '../parts.js';
import { gapOf, rangeOf, type PricedDay } from '../series.js';
import type { Launch } from './launch.js';
import { MeanStepper } from './mean-stepper.js';
import { filterStepper } from './model-stepper.js';
import { SteppedDay, type FilterStepper } from './stepper.js';

/** Scratch space, written afresh at each step. */
const day = new SteppedDay();

/** Takes a model from its launch through the real days that follow. Unlike a simulated one, its volatility has no cap. */
export class Follower {
  private readonly means: MeanStepper;
  private readonly filter: FilterStepper;
  private readonly leastMean: number;
  private readonly mostMean: number;

  constructor({ mean, filter, leastMean, mostMean }: Launch) {
    this.means = new MeanStepper(mean);
    this.filter = filterStepper(filter);
    this.leastMean = leastMean;
    this.mostMean = mostMean;
    this.means.reset();
    this.filter.reset();
  }

  advance(priced: PricedDay): void {
    day.logReturn = priced.logReturn;
    day.residual = priced.logReturn - this.means.expected;
    day.gap = gapOf(priced);
    day.range = rangeOf(priced);
    this.means.advance(day);
    this.filter.advance(day);
  }

  prediction(): Prediction {
    return {
      mean: Math.min(this.mostMean, Math.max(this.leastMean, this.means.expected)),
      volatility: Math.max(this.filter.volatility, LEAST_VOLATILITY),
    };
  }
}
