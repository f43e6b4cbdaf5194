import { AFTERSHOCK, surpriseOf } from '../filters/ensemble/ensemble.js';
import type { EnsembleState } from './filter-state.js';
import { SteppedDay, type FilterStepper } from '../stepper.js';

export class EnsembleStepper implements FilterStepper {
  volatility = 0;
  private average = 0;
  private surprise = 0;
  private readonly weights: Float64Array;
  private readonly membersDay = new SteppedDay();

  constructor(
    private readonly launch: EnsembleState,
    private readonly members: readonly FilterStepper[],
  ) {
    this.weights = Float64Array.from(launch.members, ({ weight }) => weight);
  }

  reset(): void {
    for (let i = 0; i < this.members.length; i++) this.members[i].reset();
    this.surprise = this.launch.surprise;
    this.combine();
  }

  advance({ logReturn, gap, range }: SteppedDay): void {
    const { members, membersDay } = this;
    // The members have no mean, even if the ensemble has one.
    membersDay.logReturn = membersDay.residual = logReturn;
    membersDay.gap = gap;
    membersDay.range = range;
    for (let i = 0; i < members.length; i++) members[i].advance(membersDay);
    this.surprise = surpriseOf(logReturn, this.average);
    this.combine();
  }

  private combine(): void {
    const { members, weights } = this;
    this.average = 0;
    for (let i = 0; i < members.length; i++) this.average += weights[i] * members[i].volatility;
    this.volatility = this.launch.scale * (this.average * (1 + AFTERSHOCK * this.surprise));
  }
}
