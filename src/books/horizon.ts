// A book's profit over several days: every symbol's filter is stepped forward through the same drawn past dates.
import type { Day } from '../market/time.js';
import type { Simulation } from '../models/simulation/horizon-sample.js';
import { pathReturns } from '../models/simulation/paths.js';
import { seededRandom } from '../numerics/random.js';
import type { Pacer } from '../runtime/pacer.js';
import type { Exposure } from './context.js';
import { aligned, profitOf } from './scenarios.js';

/** Each step meets every date equally often, in an order of its own, which spares much of the sampling noise. */
function drawnScenarios(count: number, { horizon, horizonPaths, seed }: Simulation): Int32Array {
  const random = seededRandom(seed);
  const draws = new Int32Array(horizonPaths * horizon);
  for (let step = 0; step < horizon; step++) {
    const offset = random.uniform();
    for (let path = 0; path < horizonPaths; path++) {
      const other = random.below(path + 1) * horizon + step;
      draws[path * horizon + step] = draws[other];
      draws[other] = Math.floor(((path + offset) / horizonPaths) * count);
    }
  }
  return draws;
}

/** Ascending, for positions that are held and not rebalanced. Undefined if a symbol sent no filter state. */
export async function horizonProfits(
  scenarios: readonly Day[],
  exposures: readonly Exposure[],
  simulation: Simulation,
  pacer: Pacer,
): Promise<Float64Array | undefined> {
  const draws = drawnScenarios(scenarios.length, simulation);
  const profits = new Float64Array(simulation.horizonPaths);
  for (const exposure of exposures) {
    const { value, window, forecast } = exposure;
    if (forecast.launch === undefined || window.gaps.length === 0) return undefined;
    await pacer.take(true);
    const indices = aligned(scenarios, exposure);
    const returns = pathReturns(
      forecast.launch,
      window,
      draws.map((scenario) => indices[scenario]),
      simulation.horizon,
    );
    for (let path = 0; path < profits.length; path++) profits[path] += profitOf(value, returns[path]);
  }
  return profits.sort();
}
