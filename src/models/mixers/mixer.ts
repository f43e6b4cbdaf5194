// A mixer is a second stage. It reads the last days in units of the filter's volatility, and gives the next day a mean,
// a volatility and a shape of its own.
import { clamp } from '../../numerics/clamp.js';
import { expertsModel } from '../../numerics/learning/experts.js';
import type { MixtureModel } from '../../numerics/learning/mixture-model.js';
import { mixtureNetwork } from '../../numerics/learning/mixture-network.js';
import type { MixerForm } from '../simulation/filter-state.js';

const LAGS = ['lag1', 'lag2', 'lag3'];
/** The last is the log of the filter's volatility over the window's. */
export const MIXER_INPUTS = [...LAGS, 'level'];

// A window holds too few days beyond these to learn from.
const MOST_LAG = 4;
const MOST_LEVEL = 1.5;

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
