import type { Parameter } from '../../../distributions/law.js';
import type { Vector } from '../../../numerics/linear-algebra.js';
import type { LinearConstraint } from '../../../numerics/quadratic-step.js';
import type { Filter } from '../../parts.js';
import { residualFilter } from '../residual-filter.js';
import {
  backpropagateGarch,
  garchStateBefore,
  GarchStepper,
  runFirstOrder,
  type GarchWeights,
} from './recursion.js';

export interface GarchForm {
  readonly power: 1 | 2;
  readonly leverage: boolean;
  readonly shockLags: number;
  readonly levelLags: number;
}

const MOST_PERSISTENCE = 1 - 1e-6;
const MEAN_ABSOLUTE_SHOCK = 0.75;

/** Pairs of shock weight and persistence: a long, a middling and a short memory, and a near-constant variance. */
const START_GROUPS: readonly (readonly [number, number])[][] = [
  [
    [0.03, 0.99],
    [0.07, 0.98],
    [0.12, 0.96],
  ],
  [
    [0.02, 0.9],
    [0.1, 0.88],
  ],
  [
    [0.1, 0.3],
    [0.25, 0.7],
  ],
  [[0.003, 0.998]],
];

function repeated(count: number, value: number): number[] {
  return new Array<number>(count).fill(value);
}

function lagParameters(name: string, count: number, lower: number, upper: number): Parameter[] {
  return Array.from({ length: count }, (_, i) => ({
    name: i === 0 ? name : `${name}${i + 1}`,
    lower,
    upper,
  }));
}

/** Parameters come in the order omega, alphas, gammas, betas. */
export function garchFilter({ power, leverage, shockLags, levelLags }: GarchForm): Filter {
  const leverageLags = leverage ? shockLags : 0;
  const noLeverage = repeated(shockLags, 0);
  const spread = (omega: number, alpha: number, gamma: number, beta: number): number[] => [
    omega,
    ...repeated(shockLags, alpha),
    ...repeated(leverageLags, gamma),
    ...repeated(levelLags, beta),
  ];
  const weightsOf = (params: Vector): GarchWeights => ({
    power,
    omega: params[0],
    alpha: params.slice(1, 1 + shockLags),
    gamma: leverage ? params.slice(1 + shockLags, 1 + 2 * shockLags) : noLeverage,
    beta: params.slice(1 + shockLags + leverageLags),
  });

  // In power 1 the shocks' share of persistence depends on the tail, so only the betas are held below 1.
  const persistence = power === 2 ? spread(0, -1, -0.5, -1) : spread(0, 0, 0, -1);
  const constraints: LinearConstraint[] = [{ weights: persistence, least: -MOST_PERSISTENCE }];
  for (let lag = 1; lag <= leverageLags; lag++) {
    const weights = persistence.map((_, i) => Number(i === lag || i === lag + shockLags));
    constraints.push({ weights, least: 0 });
  }

  function startAt([shock, total]: readonly [number, number]): Vector {
    const memory = levelLags === 0 ? 0 : total - shock;
    const alpha = shock / shockLags / (power === 1 ? MEAN_ABSOLUTE_SHOCK : 1);
    return spread(
      1 - shock - memory,
      leverage ? 0.75 * alpha : alpha,
      alpha / 2,
      memory / Math.max(1, levelLags),
    );
  }

  const isFirstOrder = shockLags === 1 && levelLags === 1;
  const filter = residualFilter({
    kind: 'garch',
    parameters: [
      { name: 'omega', lower: 1e-8, upper: 10, scalePower: power },
      ...lagParameters('alpha', shockLags, 0, 3),
      ...lagParameters('gamma', leverageLags, -3, 3),
      ...lagParameters('beta', levelLags, 0, 1),
    ],
    constraints,
    isFirstOrderVariance: power === 2 && isFirstOrder,
    starts: START_GROUPS.map((group) => group.map(startAt)),
    stateBefore: (params, presampleVariance) => garchStateBefore(weightsOf(params), presampleVariance),
    stepper: (state) => new GarchStepper(state),
    backpropagate(params, pass, byVolatility, byResidual) {
      const by = backpropagateGarch(weightsOf(params), pass, byVolatility, byResidual);
      return {
        byParams: [by.omega, ...by.alpha, ...(leverage ? by.gamma : []), ...by.beta],
        byPresampleVariance: by.presampleVariance,
      };
    },
  });
  return isFirstOrder ? { ...filter, run: (params, pass) => runFirstOrder(weightsOf(params), pass) } : filter;
}
