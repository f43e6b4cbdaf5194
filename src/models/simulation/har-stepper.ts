import { FEATURES } from '../filters/har/features.js';
import { HarMemory } from '../filters/har/memory.js';
import type { HarState } from './filter-state.js';
import { padded, type FilterStepper, type SteppedDay } from '../stepper.js';

/** Scratch space, written afresh at each step. */
const features = new Float64Array(FEATURES.length);

export class HarStepper implements FilterStepper {
  volatility = 0;
  private readonly memory = new HarMemory();
  private readonly weights: number[];

  constructor(private readonly launch: HarState) {
    this.weights = padded(launch.weights, FEATURES.length);
  }

  reset(): void {
    this.memory.load(this.launch.averages);
    this.volatility = this.launch.volatility;
  }

  advance(day: SteppedDay): void {
    const { memory, weights } = this;
    memory.advance(day);
    memory.writeFeatures(features, 0);
    let logRatio = 0;
    for (let i = 0; i < weights.length; i++) logRatio += weights[i] * features[i];
    this.volatility = this.launch.scale * (memory.level * Math.exp(logRatio));
  }
}
