// The mean forecast of tomorrow's range volatility by a committee of learners: Sermpinis, Laws and Dunis, "Modelling
// Commodity Value at Risk with Psi Sigma Neural Networks using Open-High-Low-Close data" (2014).
import type { Examples } from '../../../numerics/learning/examples.js';
import { onGrid } from '../../../numerics/on-grid.js';
import { seededRandom } from '../../../numerics/random.js';
import type { Filter } from '../../parts.js';
import { dayVolatility, type ReturnSeries } from '../../series.js';
import { scaledPath } from '../scaled-path.js';
import { CommitteeMemory, INPUT_COUNT, MOST_RATIO, pastBefore } from './memory.js';
import { CommitteeStepper, LEARNERS, type CommitteeState } from './stepper.js';

const MEMBERS = 20;

function examplesOf(series: ReturnSeries): Examples {
  const { returns, gaps, ranges } = series;
  const inputs = new Float64Array(returns.length * INPUT_COUNT);
  const targets = new Float64Array(returns.length);
  const memory = new CommitteeMemory();
  memory.load(pastBefore(series, returns.length));
  for (let t = 0; t < returns.length; t++) {
    const volatility = dayVolatility(gaps[t], ranges[t]);
    inputs.set(memory.inputs, t * INPUT_COUNT);
    targets[t] = Math.min(1, volatility / memory.level / MOST_RATIO);
    memory.advance(returns[t], volatility);
  }
  return { inputs: onGrid(inputs), width: INPUT_COUNT, targets: onGrid(targets) };
}

export function committeeFilter(learner: CommitteeState['learner']): Filter {
  return scaledPath<CommitteeState>({
    kind: 'committee',
    trainCommittee(series, seed) {
      const [examples, random] = [examplesOf(series), seededRandom(seed)];
      return Array.from({ length: MEMBERS }, () => LEARNERS[learner].train(examples, random));
    },
    stateBefore([scale], _presampleVariance, { series, fittedDays, committee }) {
      if (committee === undefined) throw new Error(`the fit of ${learner} has no committee`);
      const memories = new Array<number>(committee.length * LEARNERS[learner].memorySize).fill(0);
      return { kind: 'committee', learner, scale, committee, past: pastBefore(series, fittedDays), memories };
    },
    stepper: (state) => new CommitteeStepper(state),
  });
}
