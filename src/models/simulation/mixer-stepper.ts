import { MixedDay } from '../mixers/mixed-day.js';
import { MixerMemory, mixerOf, type Mixer } from '../mixers/mixer.js';
import type { MixerState } from './filter-state.js';

export class MixerStepper {
  /** As `forecast` left it. */
  readonly day = new MixedDay();
  private volatility = 0;
  private readonly mixer: Mixer;
  private readonly params: Float64Array;
  private readonly memory: MixerMemory;

  constructor(private readonly launch: MixerState) {
    this.mixer = mixerOf(launch.form);
    this.params = Float64Array.from(launch.params);
    this.memory = new MixerMemory(launch.usualVolatility);
    this.reset();
  }

  reset(): void {
    this.memory.inputs.set(this.launch.lags);
  }

  /** Given the filter's volatility of the coming day. */
  forecast(volatility: number): void {
    this.volatility = volatility;
    this.memory.setVolatility(volatility);
    this.day.predict(this.mixer, this.params, this.memory.inputs, 0);
  }

  /** Given the filter's residual of the day last forecast. */
  advance(residual: number): void {
    this.memory.advance(residual / this.volatility);
  }

  /** A launch from where it stands. */
  saved(): MixerState {
    return { ...this.launch, lags: this.memory.lags };
  }
}
