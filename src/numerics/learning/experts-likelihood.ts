// Hernández-Lobato et al. (2007), equations 3.9 and 3.10. The parameters are each expert's intercept, slope and
// deviation, and then the gate's bias and slope for each expert but the last.
import type { Objective } from '../minimise.js';
import { LOG_ROOT_TWO_PI } from '../special.js';
import type { Examples } from './examples.js';
import { MOST_COMPONENTS } from './mixture-model.js';

export type Strategy = 'soft' | 'hard' | 'collaborative';

export const EXPERT_SIZE = 3;
/** The prior on each variance: as if the expert had also seen this many cases with this variance. */
const PRIOR = { cases: 0.1, variance: 1.5 };

/** The bounds on the gate's weights keep the exponentials finite for inputs up to 13. */
export function writeGate(params: Float64Array, count: number, input: number, gate: Float64Array): void {
  let total = (gate[count - 1] = 1);
  for (let m = 0, at = EXPERT_SIZE * count; m < count - 1; m++, at += 2)
    total += gate[m] = Math.exp(params[at] + params[at + 1] * input);
  for (let m = 0, share = 1 / total; m < count; m++) gate[m] *= share;
}

// Scratch space for one example, with an entry for each expert. A strategy reads the first five, returns the example's
// log-likelihood without its constant, and writes its derivatives to the others.
const [gate, misses, deviations, precisions, logDeviations, byMean, byDeviation, byActivation] = Array.from(
  { length: 8 },
  () => new Float64Array(MOST_COMPONENTS),
);

/** An expert's own derivatives, times its share in the example. */
function credit(m: number, share: number): void {
  const score = misses[m] * precisions[m];
  byMean[m] = share * score * precisions[m];
  byDeviation[m] = share * (score * score - 1) * precisions[m];
}

function ownLogDensity(m: number): number {
  const score = misses[m] * precisions[m];
  return -logDeviations[m] - 0.5 * score * score;
}

function soft(count: number): number {
  let highest = -Infinity;
  for (let m = 0; m < count; m++) {
    byActivation[m] = ownLogDensity(m);
    if (byActivation[m] > highest) highest = byActivation[m];
  }
  let total = 0;
  for (let m = 0; m < count; m++)
    total += byActivation[m] =
      byActivation[m] === highest ? gate[m] : gate[m] * Math.exp(byActivation[m] - highest);
  for (let m = 0; m < count; m++) {
    const responsibility = byActivation[m] / total;
    credit(m, responsibility);
    byActivation[m] = responsibility - gate[m];
  }
  return highest + Math.log(total);
}

/** The gate stays a softmax while it is trained. This likelihood itself drives it toward 0 and 1. */
function hard(count: number): number {
  let total = 0;
  for (let m = 0; m < count; m++) total += gate[m] * ownLogDensity(m);
  for (let m = 0; m < count; m++) {
    credit(m, gate[m]);
    byActivation[m] = gate[m] * (ownLogDensity(m) - total);
  }
  return total;
}

function collaborative(count: number): number {
  let miss = 0;
  let variance = 0;
  for (let m = 0; m < count; m++) {
    miss += gate[m] * misses[m];
    variance += gate[m] * gate[m] * deviations[m] * deviations[m];
  }
  const precision = 1 / variance;
  const twiceByVariance = (miss * miss * precision - 1) * precision;
  for (let m = 0; m < count; m++) {
    byMean[m] = gate[m] * miss * precision;
    byDeviation[m] = twiceByVariance * gate[m] * gate[m] * deviations[m];
    byActivation[m] =
      byMean[m] * (miss - misses[m]) + byDeviation[m] * deviations[m] - gate[m] * twiceByVariance * variance;
  }
  return -0.5 * (Math.log(variance) + miss * miss * precision);
}

export function expertsObjective(strategy: Strategy, count: number, examples: Examples): Objective {
  const { inputs, width, targets } = examples;
  const gateFrom = EXPERT_SIZE * count;
  const params = new Float64Array(gateFrom + 2 * (count - 1));
  const slopes = new Float64Array(params.length);
  const [isSoft, isHard] = [strategy === 'soft', strategy === 'hard'];

  return (x, gradient) => {
    params.set(x);
    slopes.fill(0);
    let total = -targets.length * LOG_ROOT_TWO_PI;
    for (let m = 0; m < count; m++) {
      deviations[m] = params[EXPERT_SIZE * m + 2];
      precisions[m] = 1 / deviations[m];
      logDeviations[m] = Math.log(deviations[m]);
      const ratio = PRIOR.variance * precisions[m] ** 2;
      total -= PRIOR.cases * (logDeviations[m] + ratio / 2);
      slopes[EXPERT_SIZE * m + 2] = PRIOR.cases * (ratio - 1) * precisions[m];
    }
    for (let t = 0; t < targets.length; t++) {
      const input = inputs[t * width];
      writeGate(params, count, input, gate);
      for (let m = 0; m < count; m++)
        misses[m] = targets[t] - params[EXPERT_SIZE * m] - params[EXPERT_SIZE * m + 1] * input;
      total += isSoft ? soft(count) : isHard ? hard(count) : collaborative(count);
      if (gradient === undefined) continue;
      for (let m = 0; m < count; m++) {
        slopes[EXPERT_SIZE * m] += byMean[m];
        slopes[EXPERT_SIZE * m + 1] += byMean[m] * input;
        slopes[EXPERT_SIZE * m + 2] += byDeviation[m];
        if (m === count - 1) continue;
        slopes[gateFrom + 2 * m] += byActivation[m];
        slopes[gateFrom + 2 * m + 1] += byActivation[m] * input;
      }
    }
    if (gradient !== undefined) for (let i = 0; i < slopes.length; i++) gradient[i] = -slopes[i];
    return -total;
  };
}
