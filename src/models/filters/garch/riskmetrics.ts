import { backpropagateGarch, launchGarch, runGarch, type GarchWeights } from './recursion.js';
import type { Filter } from '../../parts.js';

/** J.P. Morgan and Reuters, "RiskMetrics Technical Document" (1996), for daily data. */
export const RISKMETRICS_DECAY = 0.94;
const WEIGHTS: GarchWeights = {
  power: 2,
  omega: 0,
  alpha: [1 - RISKMETRICS_DECAY],
  gamma: [0],
  beta: [RISKMETRICS_DECAY],
};

export const riskMetricsFilter: Filter = {
  parameters: [],
  constraints: [],
  starts: [[[]]],
  fixed: { lambda: RISKMETRICS_DECAY },
  run: (_params, pass) => runGarch(WEIGHTS, pass),
  launch: (_params, pass) => launchGarch(WEIGHTS, pass),
  backpropagate: (_params, pass, byVolatility, byResidual) => ({
    byParams: [],
    byPresampleVariance: backpropagateGarch(WEIGHTS, pass, byVolatility, byResidual).presampleVariance,
  }),
};
