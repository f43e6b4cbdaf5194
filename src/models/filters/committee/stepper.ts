import { clamp } from '../../../numerics/clamp.js';
import { geneticProgramming } from '../../../numerics/learning/genetic-programming.js';
import { networkLearner, type Learner } from '../../../numerics/learning/learner.js';
import { elmanNetwork, multilayerPerceptron } from '../../../numerics/learning/perceptron.js';
import { psiSigmaNetwork } from '../../../numerics/learning/psi-sigma.js';
import { CommitteeMemory, dayVolatility, MOST_RATIO } from './memory.js';
import type { CommitteeState, LearnerName } from '../../simulation/filter-state.js';
import { copyInto, type FilterStepper, type SteppedDay } from '../../stepper.js';

export const LEARNERS: Readonly<Record<LearnerName, Learner>> = {
  'psi-sigma': networkLearner(psiSigmaNetwork),
  mlp: networkLearner(multilayerPerceptron),
  rnn: networkLearner(elmanNetwork),
  gp: geneticProgramming,
};

/** No member forecasts less than this share of the RiskMetrics volatility. */
const LEAST_RATIO = 0.2;

export class CommitteeStepper implements FilterStepper {
  volatility = 0;
  private readonly past = new CommitteeMemory();
  private readonly learner: Learner;
  private readonly members: Float64Array[];
  private readonly memories: Float64Array[];
  /** As they were before the members gave the coming day's forecast. */
  private readonly earlierMemories: Float64Array;

  constructor(private readonly launch: CommitteeState) {
    this.learner = LEARNERS[launch.learner];
    this.members = launch.committee.map((member) => Float64Array.from(member));
    this.memories = this.members.map(() => new Float64Array(this.learner.memorySize));
    this.earlierMemories = new Float64Array(this.members.length * this.learner.memorySize);
  }

  reset(): void {
    const { memorySize } = this.learner;
    this.past.load(this.launch.past);
    this.memories.forEach((memory, i) =>
      copyInto(memory, this.launch.memories.slice(i * memorySize, (i + 1) * memorySize)),
    );
    this.poll();
  }

  advance({ logReturn, gap, range }: SteppedDay): void {
    this.past.advance(logReturn, dayVolatility(gap, range));
    this.poll();
  }

  /** A launch from where it stands. */
  saved(): CommitteeState {
    return { ...this.launch, past: this.past.saved(), memories: Array.from(this.earlierMemories) };
  }

  private poll(): void {
    const { learner, members, memories, earlierMemories, past } = this;
    let sum = 0;
    for (let i = 0, at = 0; i < members.length; i++) {
      for (let j = 0; j < learner.memorySize; j++) earlierMemories[at++] = memories[i][j];
      sum += clamp(
        MOST_RATIO * learner.output(members[i], past.inputs, memories[i]),
        LEAST_RATIO,
        MOST_RATIO,
      );
    }
    this.volatility = this.launch.scale * ((past.level * sum) / members.length);
  }
}
