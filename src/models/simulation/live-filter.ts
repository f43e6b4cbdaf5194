import type { Prediction } from '../fitted.js';
import { LEAST_VOLATILITY } from '../parts.js';
import { gapOf, rangeOf, type PricedDay } from '../series.js';
import type { FilterState } from './filter-state.js';
import { MeanStepper } from './mean-stepper.js';
import { MixerStepper } from './mixer-stepper.js';
import { filterStepper } from './model-stepper.js';
import { SteppedDay, type FilterStepper } from '../stepper.js';

/** Scratch space, written afresh at each step. */
const day = new SteppedDay();

/** Takes a model from its launch through the real days that follow. Unlike a simulated one, its volatility has no cap. */
export class LiveFilter {
  private readonly means: MeanStepper;
  private readonly filter: FilterStepper;
  private readonly mixer: MixerStepper | undefined;
  private readonly leastMean: number;
  private readonly mostMean: number;

  constructor({ mean, filter, mixer, leastMean, mostMean }: FilterState) {
    this.means = new MeanStepper(mean);
    this.filter = filterStepper(filter);
    this.mixer = mixer && new MixerStepper(mixer);
    this.leastMean = leastMean;
    this.mostMean = mostMean;
    this.means.reset();
    this.filter.reset();
    this.mixer?.forecast(this.volatility);
  }

  advance(priced: PricedDay): void {
    day.logReturn = priced.logReturn;
    day.residual = priced.logReturn - this.means.expected;
    day.gap = gapOf(priced);
    day.range = rangeOf(priced);
    this.means.advance(day);
    this.filter.advance(day);
    this.mixer?.advance(day.residual);
    this.mixer?.forecast(this.volatility);
  }

  prediction(): Prediction {
    const { volatility } = this;
    const mean = Math.min(this.mostMean, Math.max(this.leastMean, this.means.expected));
    if (this.mixer === undefined) return { mean, volatility };
    const { day: mixedDay } = this.mixer;
    return {
      mean: mean + volatility * mixedDay.shift,
      volatility: volatility * mixedDay.spread,
      mixture: mixedDay.mixture(),
    };
  }

  private get volatility(): number {
    return Math.max(this.filter.volatility, LEAST_VOLATILITY);
  }
}
