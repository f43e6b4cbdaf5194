import { residualFilter } from '../residual-filter.js';
import { backpropagateGarch, garchStateBefore, GarchStepper, type GarchWeights } from './recursion.js';

/** J.P. Morgan and Reuters, "RiskMetrics Technical Document" (1996), for daily data. */
export const RISKMETRICS_DECAY = 0.94;
const WEIGHTS: GarchWeights = {
  power: 2,
  omega: 0,
  alpha: [1 - RISKMETRICS_DECAY],
  gamma: [0],
  beta: [RISKMETRICS_DECAY],
};

export const riskMetricsFilter = residualFilter({
  kind: 'garch',
  parameters: [],
  constraints: [],
  starts: [[[]]],
  fixed: { lambda: RISKMETRICS_DECAY },
  stateBefore: (_params, presampleVariance) => garchStateBefore(WEIGHTS, presampleVariance),
  stepper: (state) => new GarchStepper(state),
  backpropagate: (_params, pass, byVolatility, byResidual) => ({
    byParams: [],
    byPresampleVariance: backpropagateGarch(WEIGHTS, pass, byVolatility, byResidual).presampleVariance,
  }),
});
