import { mean } from '../../../numerics/moments.js';
import type { Filter } from '../../parts.js';

/** The unconditional baseline: a volatility that only a refit moves. */
export const constantFilter: Filter = {
  parameters: [{ name: 'sigma', lower: 1e-3, upper: 100, scalePower: 1 }],
  constraints: [],
  starts: [[[1]]],
  run: ([sigma], { volatilities }) => volatilities.fill(sigma),
  backpropagate: (_params, _pass, byVolatility) => ({
    byParams: [mean(byVolatility) * byVolatility.length],
    byPresampleVariance: 0,
  }),
  launch: ([sigma]) => ({
    kind: 'garch',
    power: 1,
    omega: sigma,
    alpha: [],
    gamma: [],
    beta: [],
    ahead: [sigma],
  }),
};
