import { mean } from '../../../numerics/moments.js';
import type { Filter } from '../../parts.js';
import { garchStateBefore, GarchStepper, type GarchState } from './recursion.js';

/** The unconditional baseline: a volatility that only a refit moves. */
export const constantFilter: Filter<GarchState> = {
  kind: 'garch',
  parameters: [{ name: 'sigma', lower: 1e-3, upper: 100, scalePower: 1 }],
  constraints: [],
  starts: [[[1]]],
  stateBefore: ([sigma]) => garchStateBefore({ power: 1, omega: sigma, alpha: [], gamma: [], beta: [] }, 0),
  stepper: (state) => new GarchStepper(state),
  run: ([sigma], { volatilities }) => volatilities.fill(sigma),
  backpropagate: (_params, _pass, byVolatility) => ({
    byParams: [mean(byVolatility) * byVolatility.length],
    byPresampleVariance: 0,
  }),
};
