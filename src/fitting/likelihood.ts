import type { Law, LawFamily, Parameter } from '../distributions/law.js';
import { LEAST_VOLATILITY, type FilterPass, type ModelParts } from '../models/parts.js';
import { zeros, type Vector } from '../numerics/linear-algebra.js';
import type { Objective, Region } from '../numerics/minimise.js';
import { meanSquare, sumOfLogs } from '../numerics/moments.js';
import { FirstOrderLikelihood, isFirstOrder } from './first-order-likelihood.js';

/** The days to fit: their returns and the filter's inputs, in the same units. */
export interface Window {
  readonly returns: Float64Array;
  readonly inputs: readonly Float64Array[];
}

interface Workspace {
  readonly standardised: Float64Array;
  readonly pass: FilterPass;
  readonly byResidual: Float64Array;
  readonly byVolatility: Float64Array;
}

function newWorkspace(days: number, inputs: readonly Float64Array[]): Workspace {
  return {
    standardised: new Float64Array(days),
    pass: {
      residuals: new Float64Array(days),
      volatilities: new Float64Array(days + 1),
      presampleVariance: 0,
      inputs,
    },
    byResidual: new Float64Array(days),
    byVolatility: new Float64Array(days),
  };
}

function standardise({ residuals, volatilities }: FilterPass, standardised: Float64Array): void {
  for (let t = 0; t < residuals.length; t++) {
    if (volatilities[t] < LEAST_VOLATILITY) volatilities[t] = LEAST_VOLATILITY;
    standardised[t] = residuals[t] / volatilities[t];
  }
}

/** Turns the derivatives by the standardised residuals, which `byResidual` holds, into those by residual and volatility. */
function unstandardise({ pass: { volatilities }, standardised, byResidual, byVolatility }: Workspace): void {
  for (let t = 0; t < standardised.length; t++) {
    const precision = 1 / volatilities[t];
    byVolatility[t] = -(1 + byResidual[t] * standardised[t]) * precision;
    byResidual[t] *= precision;
  }
}

function addTo(sums: Float64Array, factor: number, values: Float64Array): void {
  for (let t = 0; t < sums.length; t++) sums[t] += factor * values[t];
}

/** A model's likelihood on one series. Its vectors hold the mean's, the filter's and the tail's parameters in turn. */
export class Likelihood {
  readonly parameters: readonly Parameter[];
  readonly region: Region;
  readonly returns: Float64Array;
  /** The same objective, faster, for the models that have one. It writes neither `standardised` nor `pass`. */
  readonly tuned: FirstOrderLikelihood | undefined;
  private readonly inputs: readonly Float64Array[];
  private allocated: Workspace | undefined;
  private readonly filterFrom: number;
  private readonly shapeFrom: number;

  constructor(
    readonly model: ModelParts,
    readonly family: LawFamily,
    { returns, inputs }: Window,
  ) {
    this.returns = returns;
    this.inputs = inputs;
    this.parameters = [...model.mean.parameters, ...model.filter.parameters, ...family.parameters];
    this.filterFrom = model.mean.parameters.length;
    this.shapeFrom = this.filterFrom + model.filter.parameters.length;
    this.region = {
      lower: this.parameters.map(({ lower }) => lower),
      upper: this.parameters.map(({ upper }) => upper),
      constraints: model.filter.constraints.map(({ weights, least }) => ({
        weights: this.parameters.map((_, i) =>
          i < this.filterFrom ? 0 : (weights[i - this.filterFrom] ?? 0),
        ),
        least,
      })),
    };
    this.tuned = isFirstOrder(model, family) ? new FirstOrderLikelihood(model, family, returns) : undefined;
  }

  /** These two are as the last evaluation left them. */
  get standardised(): Float64Array {
    return this.workspace.standardised;
  }

  get pass(): FilterPass {
    return this.workspace.pass;
  }

  private get workspace(): Workspace {
    return (this.allocated ??= newWorkspace(this.returns.length, this.inputs));
  }

  lawAt(x: Vector): Law {
    return this.family.law(x.slice(this.shapeFrom));
  }

  /** The vector without the tail's parameters. */
  dynamicsOf(x: Vector): Vector {
    return x.slice(0, this.shapeFrom);
  }

  /** The negative log-likelihood. */
  readonly objective: Objective = (x, gradient) => {
    const { model, returns } = this;
    const { pass, standardised, byResidual, byVolatility } = this.workspace;
    const { residuals, volatilities } = pass;
    const days = returns.length;
    const meanParams = x.slice(0, this.filterFrom);
    const filterParams = x.slice(this.filterFrom, this.shapeFrom);
    const shape = x.slice(this.shapeFrom);
    if (!model.mean.admits(meanParams)) return Infinity;

    model.mean.run(meanParams, returns, residuals);
    // The start of Fiorentini, Calzolari and Panattoni (1996), which moves with the trial mean.
    pass.presampleVariance = meanSquare(residuals);
    model.filter.run(filterParams, pass);
    standardise(pass, standardised);
    const byShape = gradient === undefined ? [] : zeros(shape.length);
    const value =
      sumOfLogs(volatilities, days) - this.family.logLikelihood(shape, standardised, byResidual, byShape);
    if (gradient === undefined) return value;

    unstandardise(this.workspace);
    const { byParams, byPresampleVariance } = model.filter.backpropagate(
      filterParams,
      pass,
      byVolatility,
      byResidual,
    );
    addTo(byResidual, (2 * byPresampleVariance) / days, residuals);
    const byMean = model.mean.backpropagate(meanParams, returns, residuals, byResidual);
    [...byMean, ...byParams, ...byShape].forEach((slope, i) => (gradient[i] = -slope));
    return value;
  };
}
