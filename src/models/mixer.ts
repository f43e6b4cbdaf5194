// A mixer is a second stage. It reads the last days in units of the filter's volatility, and gives the next day a mean,
// a volatility and a shape of its own.
import type { Mixture } from '../distributions/mixture.js';
import { clamp } from '../numerics/clamp.js';
import { expertsModel } from '../numerics/learning/experts.js';
import { Components, type MixtureModel } from '../numerics/learning/mixture-model.js';
import { mixtureNetwork } from '../numerics/learning/mixture-network.js';
import type { MixerForm } from './forward/launch.js';

const LAGS = ['lag1', 'lag2', 'lag3'];
/** The last is the log of the filter's volatility over the window's. */
export const MIXER_INPUTS = [...LAGS, 'level'];

// What is learnt from a handful of extreme days says little, and could cancel the next one's VaR.
const MOST_LAG = 4;
const MOST_LEVEL = 1.5;
const LEAST_SPREAD = 0.5;
const MOST_SPREAD = 3;
const MOST_SHIFT_IN_SPREADS = 1;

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

  /** Newest first. */
  get lags(): number[] {
    return Array.from(this.inputs.subarray(0, LAGS.length));
  }

  advance(standardised: number): void {
    for (let i = LAGS.length - 1; i > 0; i--) this.inputs[i] = this.inputs[i - 1];
    this.inputs[0] = clamp(standardised, -MOST_LAG, MOST_LAG);
  }

  setVolatility(volatility: number): void {
    this.inputs[LAGS.length] = clamp(Math.log(volatility / this.usualVolatility), -MOST_LEVEL, MOST_LEVEL);
  }
}

/** One day's forecast in units of the filter's volatility: shift + spread × a draw from the components. */
export class MixedDay {
  shift = 0;
  spread = 0;
  /** With mean 0 and variance 1. */
  readonly components = new Components();

  predict(mixer: Mixer, params: Float64Array, inputs: Float64Array, row: number): void {
    mixer.predict(params, inputs, row, this.components);
    const { count, weights, means, deviations } = this.components;
    let mean = 0;
    let variance = 0;
    for (let m = 0; m < count; m++) mean += weights[m] * means[m];
    for (let m = 0; m < count; m++) {
      means[m] -= mean;
      variance += weights[m] * (means[m] * means[m] + deviations[m] * deviations[m]);
    }
    const deviation = Math.sqrt(variance);
    for (let m = 0; m < count; m++) {
      means[m] /= deviation;
      deviations[m] /= deviation;
    }
    this.spread = clamp(deviation, LEAST_SPREAD, MOST_SPREAD);
    this.shift = clamp(mean, -MOST_SHIFT_IN_SPREADS * this.spread, MOST_SHIFT_IN_SPREADS * this.spread);
  }

  mixture(): Mixture {
    const { count, weights, means, deviations } = this.components;
    return Array.from({ length: count }, (_, m) => ({
      weight: weights[m],
      mean: means[m],
      deviation: deviations[m],
    }));
  }
}
