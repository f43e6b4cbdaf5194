// The mean forecast of tomorrow's range volatility by a committee of learners: Sermpinis, Laws and Dunis, "Modelling
// Commodity Value at Risk with Psi Sigma Neural Networks using Open-High-Low-Close data" (2014).
import type { Examples } from '../../../numerics/learning/examples.js';
import { onGrid } from '../../../numerics/on-grid.js';
import { seededRandom } from '../../../numerics/random.js';
import { CommitteeMemory, dayVolatility, INPUT_COUNT, MOST_RATIO, pastBefore } from './memory.js';
import { CommitteeStepper, LEARNERS } from './stepper.js';
import type { LearnerName } from '../../simulation/filter-state.js';
import { SteppedDay } from '../../stepper.js';
import type { Filter, FilterGiven } from '../../parts.js';
import { scaledPath } from '../scaled-path.js';
import type { ReturnSeries } from '../../series.js';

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

/** The forecasts before the likelihood has scaled them, and the stepper after the last day. */
function walk(
  learner: LearnerName,
  { series, fittedDays, committee }: FilterGiven,
): { path: Float64Array; stepper: CommitteeStepper } {
  if (committee === undefined) throw new Error(`the fit of ${learner} has no committee`);
  const stepper = new CommitteeStepper({
    kind: 'committee',
    learner,
    scale: 1,
    committee,
    past: pastBefore(series, fittedDays),
    memories: new Array<number>(committee.length * LEARNERS[learner].memorySize).fill(0),
  });
  const path = new Float64Array(series.returns.length + 1);
  const day = new SteppedDay();
  stepper.reset();
  for (let t = 0; ; t++) {
    path[t] = stepper.volatility;
    if (t === series.returns.length) return { path, stepper };
    day.logReturn = series.returns[t];
    day.gap = series.gaps[t];
    day.range = series.ranges[t];
    stepper.advance(day);
  }
}

export function committeeFilter(learner: LearnerName): Filter {
  return {
    ...scaledPath((given) => walk(learner, given).path),
    trainCommittee(series, seed) {
      const [examples, random] = [examplesOf(series), seededRandom(seed)];
      return Array.from({ length: MEMBERS }, () => LEARNERS[learner].train(examples, random));
    },
    launch: ([scale], _pass, given) => ({ ...walk(learner, given).stepper.saved(), scale }),
  };
}
