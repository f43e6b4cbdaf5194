import type { Law, LawFamily, Parameter } from '../distributions/law.js';
import { LEAST_VOLATILITY, type FilterPass, type ModelParts } from '../models/parts.js';
import type { Vector } from '../numerics/linear-algebra.js';
import type { Objective, Region } from '../numerics/minimise.js';
import { meanSquare, sumOfLogs } from '../numerics/moments.js';

/** The days to fit: their returns and the filter's inputs, in the same units. */
export interface Window {
  readonly returns: Float64Array;
  readonly inputs: readonly Float64Array[];
}

/** A model's likelihood on one series. Its vectors hold the mean's, the filter's and the tail's parameters in turn. */
export class Likelihood {
  readonly parameters: readonly Parameter[];
  readonly region: Region;
  readonly returns: Float64Array;
  /** These two are as the last evaluation left them. */
  readonly standardised: Float64Array;
  readonly pass: FilterPass;
  private readonly byResidual: Float64Array;
  private readonly byVolatility: Float64Array;
  private readonly filterFrom: number;
  private readonly shapeFrom: number;

  constructor(
    readonly model: ModelParts,
    readonly family: LawFamily,
    { returns, inputs }: Window,
  ) {
    this.returns = returns;
    const days = returns.length;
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
    this.standardised = new Float64Array(days);
    this.pass = {
      residuals: new Float64Array(days),
      volatilities: new Float64Array(days + 1),
      presampleVariance: 0,
      inputs,
    };
    this.byResidual = new Float64Array(days);
    this.byVolatility = new Float64Array(days);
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
    const { model, returns, pass, standardised, byResidual, byVolatility } = this;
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
    for (let t = 0; t < days; t++) {
      if (volatilities[t] < LEAST_VOLATILITY) volatilities[t] = LEAST_VOLATILITY;
      standardised[t] = residuals[t] / volatilities[t];
    }
    const byShape = gradient === undefined ? [] : shape.map(() => 0);
    const value =
      sumOfLogs(volatilities, days) - this.family.logLikelihood(shape, standardised, byResidual, byShape);
    if (gradient === undefined) return value;

    for (let t = 0; t < days; t++) {
      const precision = 1 / volatilities[t];
      byVolatility[t] = -(1 + byResidual[t] * standardised[t]) * precision;
      byResidual[t] *= precision;
    }
    const { byParams, byPresampleVariance } = model.filter.backpropagate(
      filterParams,
      pass,
      byVolatility,
      byResidual,
    );
    const throughStart = (2 * byPresampleVariance) / days;
    for (let t = 0; t < days; t++) byResidual[t] += throughStart * residuals[t];
    const byMean = model.mean.backpropagate(meanParams, returns, residuals, byResidual);
    [...byMean, ...byParams, ...byShape].forEach((slope, i) => (gradient[i] = -slope));
    return value;
  };
}
