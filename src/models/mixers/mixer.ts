// A mixer is a second stage. It reads the last days in units of the filter's volatility, and gives the next day a mean,
// a volatility and a shape of its own.
import { clamp } from '../../numerics/clamp.js';
import type { Strategy } from '../../numerics/learning/experts-likelihood.js';
import { expertsModel } from '../../numerics/learning/experts.js';
import type { MixtureModel } from '../../numerics/learning/mixture-model.js';
import { mixtureNetwork } from '../../numerics/learning/mixture-network.js';
import { MixedDay } from './mixed-day.js';

const LAGS = ['lag1', 'lag2', 'lag3'];
/** The last is the log of the filter's volatility over the window's. */
export const MIXER_INPUTS = [...LAGS, 'level'];

// A window holds too few days beyond these to learn from.
const MOST_LAG = 4;
const MOST_LEVEL = 1.5;

type MixerForm =
  | { readonly kind: 'experts'; readonly strategy: Strategy; readonly experts: number }
  | { readonly kind: 'network' };

export interface MixerState {
  readonly form: MixerForm;
  readonly params: readonly number[];
  readonly usualVolatility: number;
  /** The filter's standardised residuals, newest first. */
  readonly lags: readonly number[];
}

export interface Mixer extends MixtureModel {
  readonly form: MixerForm;
}

const built = new Map<string, Mixer>();

export function mixerOf(form: MixerForm): Mixer {
  const key = JSON.stringify(form);
  const mixer = built.get(key) ?? {
    ...(form.kind === 'network' ? mixtureNetwork(MIXER_INPUTS) : expertsModel(form.strategy, form.experts)),
    form,
  };
  built.set(key, mixer);
  return mixer;
}

/** The inputs of the coming day. */
export class MixerMemory {
  readonly inputs = new Float64Array(MIXER_INPUTS.length);

  constructor(private readonly usualVolatility: number) {}

  advance(standardised: number): void {
    for (let i = LAGS.length - 1; i > 0; i--) this.inputs[i] = this.inputs[i - 1];
    this.inputs[0] = clamp(standardised, -MOST_LAG, MOST_LAG);
  }

  setVolatility(volatility: number): void {
    this.inputs[LAGS.length] = clamp(Math.log(volatility / this.usualVolatility), -MOST_LEVEL, MOST_LEVEL);
  }
}

export class MixerStepper {
  /** These three are as `forecast` left them. The mean adds to that of the first stage. */
  mean = 0;
  volatility = 0;
  readonly day = new MixedDay();
  private filterVolatility = 0;
  private readonly mixer: Mixer;
  private readonly params: Float64Array;
  private readonly memory: MixerMemory;

  constructor(private readonly start: MixerState) {
    this.mixer = mixerOf(start.form);
    this.params = Float64Array.from(start.params);
    this.memory = new MixerMemory(start.usualVolatility);
  }

  reset(): void {
    this.memory.inputs.set(this.start.lags);
  }

  forecast(filterVolatility: number): void {
    this.filterVolatility = filterVolatility;
    this.memory.setVolatility(filterVolatility);
    this.day.predict(this.mixer, this.params, this.memory.inputs, 0);
    this.mean = filterVolatility * this.day.shift;
    this.volatility = filterVolatility * this.day.spread;
  }

  /** Given the filter's residual of the day last forecast. */
  advance(residual: number): void {
    this.memory.advance(residual / this.filterVolatility);
  }

  saved(): MixerState {
    return { ...this.start, lags: Array.from(this.memory.inputs.subarray(0, LAGS.length)) };
  }
}
