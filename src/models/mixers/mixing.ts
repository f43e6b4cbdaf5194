// A mixer on a whole series, after its filter has been through it.
import type { Mixture } from '../../distributions/mixture.js';
import type { Examples } from '../../numerics/learning/examples.js';
import { onGrid } from '../../numerics/on-grid.js';
import type { Filtered } from '../filtered.js';
import { LEAST_VOLATILITY } from '../parts.js';
import { MIXER_INPUTS, MixerMemory, MixerStepper, type Mixer } from './mixer.js';

export function mixerExamples({ residuals, volatilities }: Filtered, presampleVariance: number): Examples {
  const width = MIXER_INPUTS.length;
  const targets = residuals.map((residual, t) => residual / volatilities[t]);
  const inputs = new Float64Array(targets.length * width);
  const memory = new MixerMemory(Math.sqrt(presampleVariance));
  for (let t = 0; t < targets.length; t++) {
    memory.setVolatility(volatilities[t]);
    inputs.set(memory.inputs, t * width);
    memory.advance(targets[t]);
  }
  return { inputs: onGrid(inputs), width, targets: onGrid(targets) };
}

/** What a mixer needs of a fit. */
type Learnt = { readonly params: Readonly<Record<string, number>>; readonly presampleVariance: number };

/** Both stages together, given the first. */
export function mixed({ form, parameters }: Mixer, fit: Learnt, first: Filtered): Filtered {
  const days = first.residuals.length;
  const params = parameters.map(({ name }) => fit.params[name]);
  const stepper = new MixerStepper({
    form,
    params,
    usualVolatility: Math.sqrt(fit.presampleVariance),
    lags: [],
  });
  const [residuals, volatilities] = [new Float64Array(days), new Float64Array(days + 1)];
  const mixtures: Mixture[] = [];
  for (let t = 0; t <= days; t++) {
    stepper.forecast(first.volatilities[t]);
    volatilities[t] = Math.max(stepper.volatility, LEAST_VOLATILITY);
    mixtures.push(stepper.day.mixture());
    if (t === days) break;
    residuals[t] = first.residuals[t] - stepper.mean;
    stepper.advance(first.residuals[t]);
  }
  const { format, mean, filter, ...bounds } = first.state;
  return {
    residuals,
    volatilities,
    mixtures,
    mean: first.mean + stepper.mean,
    volatility: stepper.volatility,
    mixture: mixtures[days],
    state: { format, mean, filter, mixer: stepper.saved(), ...bounds },
  };
}
