// A weighted mean of other models' volatilities.
import { clamp } from '../../../numerics/clamp.js';
import type { SteppedDay } from '../../series.js';
import type { FilterStepper, StepperOf, VolatilityState } from '../../stepper.js';
import { scaledPath } from '../scaled-path.js';

const MEMBERS = [
  { name: 'har-range:t(7)', weight: 0.7 },
  { name: 'range:t(7)', weight: 0.3 },
];

/** The members forecast the typical day. The day after a surprise has heavier tails than its typical size shows. */
const SURPRISE_FROM = 2;
const AFTERSHOCK = 0.3;

interface EnsembleState {
  readonly kind: 'ensemble';
  readonly scale: number;
  readonly members: readonly { readonly weight: number; readonly filter: VolatilityState }[];
  /** From 0 to 1: how far the last day's move lay beyond the members' forecast. */
  readonly surprise: number;
}

class EnsembleStepper implements FilterStepper<EnsembleState> {
  volatility = 0;
  private average = 0;
  private surprise = 0;
  private readonly members: readonly FilterStepper[];

  constructor(
    private readonly start: EnsembleState,
    stepperOf: StepperOf,
  ) {
    this.members = start.members.map(({ filter }) => stepperOf(filter));
  }

  reset(): void {
    for (let i = 0; i < this.members.length; i++) this.members[i].reset();
    this.surprise = this.start.surprise;
    this.combine();
  }

  advance(day: SteppedDay): void {
    const { members } = this;
    const { residual } = day;
    // The members have no mean, even if the ensemble has one.
    day.residual = day.logReturn;
    for (let i = 0; i < members.length; i++) members[i].advance(day);
    day.residual = residual;
    this.surprise = clamp(Math.abs(day.logReturn) / this.average - SURPRISE_FROM, 0, 1);
    this.combine();
  }

  saved(): EnsembleState {
    const members = this.start.members.map(({ weight }, i) => ({ weight, filter: this.members[i].saved() }));
    return { ...this.start, members, surprise: this.surprise };
  }

  private combine(): void {
    const { members, start } = this;
    this.average = 0;
    for (let i = 0; i < members.length; i++) this.average += start.members[i].weight * members[i].volatility;
    this.volatility = start.scale * (this.average * (1 + AFTERSHOCK * this.surprise));
  }
}

export const ensembleFilter = scaledPath<EnsembleState>({
  kind: 'ensemble',
  members: MEMBERS.map(({ name }) => name),
  stateBefore: ([scale], _presampleVariance, { memberStates }) => ({
    kind: 'ensemble',
    scale,
    members: MEMBERS.map(({ weight }, i) => ({ weight, filter: memberStates[i] })),
    surprise: 0,
  }),
  stepper: (state, stepperOf) => new EnsembleStepper(state, stepperOf),
});
