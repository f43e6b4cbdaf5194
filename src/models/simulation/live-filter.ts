import { pointAtScore } from '../../distributions/mixture.js';
import { clamp } from '../../numerics/clamp.js';
import type { Prediction } from '../filtered.js';
import { MeanStepper } from '../means/stepper.js';
import { MixerStepper } from '../mixers/mixer.js';
import { LEAST_VOLATILITY } from '../parts.js';
import { stepperOf } from '../registry.js';
import { SteppedDay, type PricedDay } from '../series.js';
import type { FilterStepper } from '../stepper.js';
import { FILTER_STATE_FORMAT, type FilterState } from './filter-state.js';
import type { StandardisedDays } from './standardised-days.js';

/** Takes a whole model on from a state, a day at a time, through real days or simulated ones. */
export class LiveFilter {
  /** As it was last read or drawn. */
  readonly day = new SteppedDay();
  /** The coming day's forecast. */
  private mean = 0;
  private volatility = 0;
  private readonly leastMean: number = 0;
  private readonly mostMean: number = 0;
  private readonly mostVolatility: number = 0;
  private readonly means: MeanStepper;
  private readonly filter: FilterStepper;
  private readonly mixer: MixerStepper | undefined;

  /** Only a simulation caps the volatility. */
  constructor(start: FilterState, mostVolatility = Infinity) {
    const format: number = start.format;
    if (format !== FILTER_STATE_FORMAT)
      throw new Error(`a filter state has format ${format}, and this release reads ${FILTER_STATE_FORMAT}`);
    this.leastMean = start.leastMean;
    this.mostMean = start.mostMean;
    this.mostVolatility = mostVolatility;
    this.means = new MeanStepper(start.mean);
    this.filter = stepperOf(start.filter);
    this.mixer = start.mixer && new MixerStepper(start.mixer);
    this.reset();
  }

  reset(): void {
    this.means.reset();
    this.filter.reset();
    this.mixer?.reset();
    this.forecast();
  }

  prediction(): Prediction {
    const { mean, volatility, mixer } = this;
    return mixer ? { mean, volatility, mixture: mixer.day.mixture() } : { mean, volatility };
  }

  /** Goes past a real day. */
  advance(priced: PricedDay): void {
    this.day.readPrices(priced);
    this.step();
  }

  /** Lets the coming day go as one of these did, scaled to its own forecast. */
  draw({ shocks, gaps, ranges }: StandardisedDays, index: number): void {
    const { day, volatility } = this;
    const shock = this.mixer ? pointAtScore(this.mixer.day.mixture(), shocks[index]) : shocks[index];
    day.logReturn = this.mean + volatility * shock;
    day.range = volatility * ranges[index];
    day.gap = day.range > 0 ? volatility * gaps[index] : Math.abs(day.logReturn);
  }

  /** Goes past the day that was read or drawn. */
  step(): void {
    const { day } = this;
    day.residual = day.logReturn - this.means.expected;
    this.means.advance(day);
    this.filter.advance(day);
    this.mixer?.advance(day.residual);
    this.forecast();
  }

  private forecast(): void {
    const { mixer, mostVolatility } = this;
    this.mean = clamp(this.means.expected, this.leastMean, this.mostMean);
    this.volatility = clamp(this.filter.volatility, LEAST_VOLATILITY, mostVolatility);
    if (mixer === undefined) return;
    mixer.forecast(this.volatility);
    this.mean += mixer.mean;
    this.volatility = Math.min(mostVolatility, mixer.volatility);
  }
}
