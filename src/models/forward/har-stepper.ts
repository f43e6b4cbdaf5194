import { FEATURES } from '../har-features.js';
import { HarMemory } from '../har-memory.js';
import type { HarLaunch } from './launch.js';
import type { FilterStepper, SteppedDay } from './stepper.js';

export class HarStepper implements FilterStepper {
  volatility = 0;
  private readonly memory = new HarMemory();
  private readonly features = new Float64Array(FEATURES.length);
  private readonly weights: Float64Array;

  constructor(private readonly launch: HarLaunch) {
    this.weights = Float64Array.from(launch.weights);
  }

  reset(): void {
    this.memory.load(this.launch.averages);
    this.volatility = this.launch.volatility;
  }

  advance(day: SteppedDay): void {
    const { memory, features, weights } = this;
    memory.advance(day);
    memory.writeFeatures(features, 0);
    let logRatio = 0;
    for (let i = 0; i < weights.length; i++) logRatio += weights[i] * features[i];
    this.volatility = this.launch.scale * memory.level * Math.exp(logRatio);
  }
}
