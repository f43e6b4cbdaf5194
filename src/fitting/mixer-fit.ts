// The second stage of a model with a mixer: training it on the first stage's residuals, and its Pareto front.
import { firstStage, lawOf, logLikelihoodOf, type Fit } from '../models/fitted.js';
import { MixedDay } from '../models/mixers/mixed-day.js';
import type { Mixer } from '../models/mixers/mixer.js';
import { mixed, mixerExamples } from '../models/mixers/mixing.js';
import type { ModelParts } from '../models/parts.js';
import type { ReturnSeries } from '../models/series.js';
import type { Examples } from '../numerics/learning/examples.js';
import type { Vector } from '../numerics/linear-algebra.js';
import { quickNormalCdf } from '../numerics/quick-normal-cdf.js';
import { seededRandom } from '../numerics/random.js';
import { LOG_ROOT_TWO_PI } from '../numerics/special.js';
import { UNIFORM } from './calibration.js';
import { evolvePareto, stepSizesAt, type ParetoFit, type SearchOptions, type Trial } from './pareto-fit.js';

/** The likelihood is all but flat in a network's idle weights and in a steep gate, and says nothing of their steps. */
const MOST_FIRST_STEP = 0.05;

export interface MixerFit {
  readonly fit: Fit;
  readonly pareto: ParetoFit | undefined;
  fitAt(x: Vector): Fit;
}

/** Of the forecasts as they would be given, within their bounds. */
function trialsOf(mixer: Mixer, { inputs, width, targets }: Examples): (x: Vector) => Trial | undefined {
  const day = new MixedDay();
  const params = new Float64Array(mixer.parameters.length);
  const pits = new Float64Array(targets.length);
  const { weights, means, deviations } = day.components;
  return (x) => {
    if (mixer.parameters.some(({ lower, upper }, i) => !(x[i] >= lower && x[i] <= upper))) return undefined;
    params.set(x);
    let value = targets.length * LOG_ROOT_TWO_PI;
    for (let t = 0; t < targets.length; t++) {
      day.predict(mixer, params, inputs, t * width);
      const z = (targets[t] - day.shift) / day.spread;
      // The floor leaves a start feasible when a crash lies beyond all its components.
      let density = 1e-300;
      pits[t] = 0;
      for (let m = 0; m < day.components.count; m++) {
        const score = (z - means[m]) / deviations[m];
        density += (weights[m] / deviations[m]) * Math.exp(-0.5 * score * score);
        pits[t] += weights[m] * quickNormalCdf(score);
      }
      value -= Math.log(density / day.spread);
    }
    return { value, law: () => UNIFORM, sample: () => pits };
  };
}

export function fitMixer(
  model: ModelParts,
  mixer: Mixer,
  first: Fit,
  series: ReturnSeries,
  options: SearchOptions,
): MixerFit {
  const pass = firstStage(model, first, series);
  const examples = mixerExamples(pass, first.presampleVariance);

  function fitAt(x: Vector): Fit {
    const learnt = Object.fromEntries(mixer.parameters.map(({ name }, i) => [name, x[i]]));
    const fit = { ...first, params: { ...first.params, ...learnt } };
    const both = mixed(mixer, fit, pass);
    return { ...fit, logLikelihood: logLikelihoodOf((t) => lawOf(model, fit, both.mixtures?.[t]), both) };
  }

  const start = mixer.train(examples, seededRandom(options.seed));
  if (model.method === 'mle') return { fit: fitAt(start), pareto: undefined, fitAt };
  const trial = trialsOf(mixer, examples);
  const pareto = evolvePareto(model.method, options, {
    start: { x: start, value: trial(start)?.value ?? Infinity },
    stepSizes: stepSizesAt(mixer.objective(examples), start).map((step) => Math.min(step, MOST_FIRST_STEP)),
    connections: mixer.connections,
    trial,
  });
  return { fit: fitAt(pareto?.chosen.x ?? start), pareto, fitAt };
}
