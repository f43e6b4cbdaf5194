// A mixer on a whole series, after its filter has been through it.
import type { Mixture } from '../../distributions/mixture.js';
import type { Examples } from '../../numerics/learning/examples.js';
import { onGrid } from '../../numerics/on-grid.js';
import type { Filtered, Fit } from '../fitted.js';
import type { MixerState } from '../simulation/filter-state.js';
import { MixerStepper } from '../simulation/mixer-stepper.js';
import { MIXER_INPUTS, MixerMemory, type Mixer } from './mixer.js';
import { LEAST_VOLATILITY, type FilterPass } from '../parts.js';

function volatilityOn({ volatilities }: FilterPass, t: number): number {
  return Math.max(volatilities[t], LEAST_VOLATILITY);
}

export function mixerExamples(pass: FilterPass): Examples {
  const width = MIXER_INPUTS.length;
  const targets = pass.residuals.map((residual, t) => residual / volatilityOn(pass, t));
  const inputs = new Float64Array(targets.length * width);
  const memory = new MixerMemory(Math.sqrt(pass.presampleVariance));
  for (let t = 0; t < targets.length; t++) {
    memory.setVolatility(volatilityOn(pass, t));
    inputs.set(memory.inputs, t * width);
    memory.advance(targets[t]);
  }
  return { inputs: onGrid(inputs), width, targets: onGrid(targets) };
}

/** Calls `visit` with the forecast of each day, and of the one after the last. Returns where the mixer then stands. */
function walk(
  { form, parameters }: Mixer,
  fit: Fit,
  pass: FilterPass,
  visit?: (stepper: MixerStepper, t: number) => void,
): MixerState {
  const stepper = new MixerStepper({
    form,
    params: parameters.map(({ name }) => fit.params[name]),
    usualVolatility: Math.sqrt(pass.presampleVariance),
    lags: [],
  });
  for (let t = 0; ; t++) {
    stepper.forecast(volatilityOn(pass, t));
    visit?.(stepper, t);
    if (t === pass.residuals.length) return stepper.saved();
    stepper.advance(pass.residuals[t]);
  }
}

export function mixerLaunch(mixer: Mixer, fit: Fit, pass: FilterPass): MixerState {
  return walk(mixer, fit, pass);
}

/** The residuals, volatilities and forecast of both stages together. */
export function mixed(mixer: Mixer, fit: Fit, pass: Filtered): Filtered {
  const days = pass.residuals.length;
  const [residuals, volatilities] = [new Float64Array(days), new Float64Array(days + 1)];
  const mixtures: Mixture[] = [];
  let { mean } = pass;
  walk(mixer, fit, pass, ({ day }, t) => {
    const volatility = volatilityOn(pass, t);
    if (t < days) residuals[t] = pass.residuals[t] - volatility * day.shift;
    else mean += volatility * day.shift;
    volatilities[t] = volatility * day.spread;
    mixtures.push(day.mixture());
  });
  return {
    ...pass,
    residuals,
    volatilities,
    mixtures,
    mean,
    volatility: volatilities[days],
    mixture: mixtures[days],
  };
}
