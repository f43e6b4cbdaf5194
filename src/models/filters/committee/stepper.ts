import { clamp } from '../../../numerics/clamp.js';
import { geneticProgramming } from '../../../numerics/learning/genetic-programming.js';
import { networkLearner, type Learner } from '../../../numerics/learning/learner.js';
import { elmanNetwork, multilayerPerceptron } from '../../../numerics/learning/perceptron.js';
import { psiSigmaNetwork } from '../../../numerics/learning/psi-sigma.js';
import type { Committee } from '../../parts.js';
import { dayVolatility, type SteppedDay } from '../../series.js';
import { copyInto, type FilterStepper } from '../../stepper.js';
import { CommitteeMemory, MOST_RATIO, type CommitteePast } from './memory.js';

export const LEARNERS = {
  'psi-sigma': networkLearner(psiSigmaNetwork),
  mlp: networkLearner(multilayerPerceptron),
  rnn: networkLearner(elmanNetwork),
  gp: geneticProgramming,
};

export interface CommitteeState {
  readonly kind: 'committee';
  readonly learner: keyof typeof LEARNERS;
  readonly scale: number;
  readonly committee: Committee;
  readonly past: CommitteePast;
  /** Each member's in turn, before it is shown the next day's inputs. */
  readonly memories: readonly number[];
}

/** No member forecasts less than this share of the RiskMetrics volatility. */
const LEAST_RATIO = 0.2;

export class CommitteeStepper implements FilterStepper<CommitteeState> {
  volatility = 0;
  private readonly past = new CommitteeMemory();
  private readonly learner: Learner;
  private readonly members: Float64Array[];
  private readonly memories: Float64Array[];
  /** As they were before the members gave the coming day's forecast. */
  private readonly earlierMemories: Float64Array;

  constructor(private readonly start: CommitteeState) {
    this.learner = LEARNERS[start.learner];
    this.members = start.committee.map((member) => Float64Array.from(member));
    this.memories = this.members.map(() => new Float64Array(this.learner.memorySize));
    this.earlierMemories = new Float64Array(this.members.length * this.learner.memorySize);
  }

  reset(): void {
    const { memorySize } = this.learner;
    this.past.load(this.start.past);
    this.memories.forEach((memory, i) =>
      copyInto(memory, this.start.memories.slice(i * memorySize, (i + 1) * memorySize)),
    );
    this.poll();
  }

  advance({ logReturn, gap, range }: SteppedDay): void {
    this.past.advance(logReturn, dayVolatility(gap, range));
    this.poll();
  }

  saved(): CommitteeState {
    return { ...this.start, past: this.past.saved(), memories: Array.from(this.earlierMemories) };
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
    this.volatility = this.start.scale * ((past.level * sum) / members.length);
  }
}
