// The likelihood of GARCH(1,1) and GJR(1,1) with a constant or no mean, under a normal, t or skewed t law: what most
// fits search. It is `Likelihood.objective` in fewer passes over the days, and is tested against that.
import type { LawFamily } from '../distributions/law.js';
import { normalFamily } from '../distributions/normal.js';
import { skewTFamily } from '../distributions/skew-t.js';
import type { ModelParts } from '../models/parts.js';
import { zeros, type Matrix, type Vector } from '../numerics/linear-algebra.js';
import type { Objective } from '../numerics/minimise.js';
import { firstOrderInformation } from './first-order-information.js';
import { underNormal, underSkewT, underStudent } from './first-order-laws.js';
import { FirstOrderPass, PLACE, PLACES } from './first-order-pass.js';

export function isFirstOrder({ mean, filter }: ModelParts, family: LawFamily): boolean {
  const isKnownLaw = family === normalFamily || family.degreesAt !== undefined;
  return isKnownLaw && filter.isFirstOrderVariance === true && mean.parameters.length <= 1;
}

export class FirstOrderLikelihood {
  /** As the last evaluation left it. */
  readonly pass: FirstOrderPass;
  /** Each parameter's place among those of the fullest model. */
  private readonly places: readonly number[];
  private residualSpace: Float64Array | undefined;

  constructor(
    { mean, filter }: ModelParts,
    private readonly family: LawFamily,
    returns: Float64Array,
  ) {
    this.pass = new FirstOrderPass(returns);
    const parameters = [...mean.parameters, ...filter.parameters, ...family.parameters];
    this.places = parameters.map(({ name }) => PLACE[name as keyof typeof PLACE]);
  }

  /** The negative log-likelihood. */
  readonly objective: Objective = (x, gradient) => {
    const { pass, places } = this;
    for (let i = 0; i < places.length; i++) pass.params[places[i]] = x[i];
    const value = 0.5 * pass.runForward() - this.logDensities(gradient !== undefined);
    if (gradient === undefined) return value;
    pass.runBackward();
    for (let i = 0; i < places.length; i++) gradient[i] = -pass.slopes[places[i]];
    return value;
  };

  /** The expected Hessian where the objective was last evaluated. */
  readonly curvature = (): Matrix => {
    const { places } = this;
    const information = firstOrderInformation(this.pass, this.degrees());
    return places.map((place) => {
      const row = zeros(places.length);
      for (let i = 0; i < row.length; i++) row[i] = information[place * PLACES + places[i]];
      return row;
    });
  };

  /** The residuals where the objective was last evaluated. */
  get standardised(): Float64Array {
    // The skewed law has had to write them already.
    if (this.family !== skewTFamily) this.pass.writeStandardised(this.space());
    return this.space();
  }

  /** The same mean and law, with the variance held at that of the returns. */
  withConstantVariance(x: Vector): Vector {
    return this.places.map((place, i) => {
      if (place === PLACE.omega) return this.pass.returnVariance;
      return place > PLACE.omega && place <= PLACE.beta ? 0 : x[i];
    });
  }

  private space(): Float64Array {
    return (this.residualSpace ??= new Float64Array(this.pass.returns.length));
  }

  private degrees(): number {
    return this.family.degreesAt?.(this.pass.params[PLACE.nu]) ?? Infinity;
  }

  private logDensities(wantsSlopes: boolean): number {
    const { family, pass } = this;
    if (family === normalFamily) return underNormal(pass);
    return family === skewTFamily
      ? underSkewT(pass, this.space(), wantsSlopes)
      : underStudent(pass, this.degrees());
  }
}
