import { pointAtScore } from '../../distributions/mixture.js';
import { LEAST_VOLATILITY } from '../parts.js';
import { CommitteeStepper } from '../filters/committee/stepper.js';
import { EnsembleStepper } from './ensemble-stepper.js';
import { GarchStepper } from './garch-stepper.js';
import { HarStepper } from './har-stepper.js';
import { LAUNCH_FORMAT, type VolatilityState, type FilterState } from './filter-state.js';
import { MeanStepper } from './mean-stepper.js';
import { MixerStepper } from './mixer-stepper.js';
import { RangeStepper } from './range-stepper.js';
import type { StandardisedDays } from './standardised-days.js';
import { SteppedDay, type FilterStepper } from '../stepper.js';

export function filterStepper(launch: VolatilityState): FilterStepper {
  switch (launch.kind) {
    case 'garch':
      return new GarchStepper(launch);
    case 'range':
      return new RangeStepper(launch);
    case 'har-range':
      return new HarStepper(launch);
    case 'committee':
      return new CommitteeStepper(launch);
    case 'ensemble':
      return new EnsembleStepper(
        launch,
        launch.members.map(({ filter }) => filterStepper(filter)),
      );
  }
}

/** A model on one path, a day at a time. */
export class ModelStepper {
  /** The coming day's forecast. */
  mean = 0;
  volatility = 0;
  /** As it was last drawn. */
  readonly day = new SteppedDay();
  private readonly means: MeanStepper;
  private readonly filter: FilterStepper;
  private readonly mixer: MixerStepper | undefined;

  constructor(private readonly launch: FilterState) {
    const format: number = launch.format;
    if (format !== LAUNCH_FORMAT)
      throw new Error(`a launch has format ${format}, and this release reads ${LAUNCH_FORMAT}`);
    this.means = new MeanStepper(launch.mean);
    this.filter = filterStepper(launch.filter);
    this.mixer = launch.mixer && new MixerStepper(launch.mixer);
    this.reset();
  }

  reset(): void {
    this.means.reset();
    this.filter.reset();
    this.mixer?.reset();
    this.forecast();
  }

  /** Lets the coming day go as one of these did, scaled to its own forecast. */
  draw({ shocks, gaps, ranges }: StandardisedDays, index: number): void {
    const { day, volatility } = this;
    const shock = this.mixer ? pointAtScore(this.mixer.day.mixture(), shocks[index]) : shocks[index];
    day.logReturn = this.mean + volatility * shock;
    day.residual = day.logReturn - this.means.expected;
    day.range = volatility * ranges[index];
    day.gap = day.range > 0 ? volatility * gaps[index] : Math.abs(day.logReturn);
  }

  /** Goes past the day that was drawn. */
  advance(): void {
    const { day } = this;
    this.means.advance(day);
    this.filter.advance(day);
    this.mixer?.advance(day.residual);
    this.forecast();
  }

  private forecast(): void {
    const { leastMean, mostMean, mostVolatility } = this.launch;
    const { expected } = this.means;
    const { volatility } = this.filter;
    // Comparisons, as Math.min and Math.max spend time on signed zeros.
    this.mean = expected < leastMean ? leastMean : expected > mostMean ? mostMean : expected;
    this.volatility =
      volatility < LEAST_VOLATILITY
        ? LEAST_VOLATILITY
        : volatility > mostVolatility
          ? mostVolatility
          : volatility;
    if (this.mixer === undefined) return;
    this.mixer.forecast(this.volatility);
    this.mean += this.volatility * this.mixer.day.shift;
    this.volatility = Math.min(mostVolatility, this.volatility * this.mixer.day.spread);
  }
}
