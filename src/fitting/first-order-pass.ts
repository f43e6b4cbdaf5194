// The variance recursion of a GJR(1,1), forward and back.
import { zeros } from '../numerics/linear-algebra.js';
import { RESCALE, rescaledLog } from '../numerics/long-product.js';
import { mean, meanSquare } from '../numerics/moments.js';

/** The parameters of a GJR(1,1) with a skewed t. As in a search, `nu` is one over the degrees of freedom. */
export const PLACE = { mu: 0, omega: 1, alpha: 2, gamma: 3, beta: 4, nu: 5, skew: 6 } as const;
export const PLACES = Object.keys(PLACE).length;

export class FirstOrderPass {
  /** By `PLACE`, and 0 for those that the model lacks. */
  readonly params = zeros(PLACES);
  /** The log-likelihood's derivatives by them. */
  readonly slopes = zeros(PLACES);
  readonly variances: Float64Array;
  /** The log-likelihood's derivative by each day's variance, the later ones held still. */
  readonly byVariance: Float64Array;
  readonly returnVariance: number;
  presampleVariance = NaN;
  private readonly meanReturn: number;

  constructor(readonly returns: Float64Array) {
    this.variances = new Float64Array(returns.length);
    this.byVariance = new Float64Array(returns.length);
    this.meanReturn = mean(returns);
    this.returnVariance = meanSquare(returns, this.meanReturn);
  }

  /** Writes the variances, and returns the sum of their logarithms. */
  runForward(): number {
    const { returns, variances, params } = this;
    const mu = params[PLACE.mu];
    const omega = params[PLACE.omega];
    const beta = params[PLACE.beta];
    // (alpha + gamma [e < 0]) e² = (evenWeight e − oddWeight |e|) e, which needs no branch.
    const oddWeight = params[PLACE.gamma] / 2;
    const evenWeight = params[PLACE.alpha] + oddWeight;
    this.presampleVariance = this.returnVariance + (this.meanReturn - mu) * (this.meanReturn - mu);

    let variance = omega + (evenWeight + beta) * this.presampleVariance;
    let product = 1;
    let rescales = 0;
    const most = RESCALE;
    const least = 1 / most;
    for (let t = 0; t < returns.length; t++) {
      variances[t] = variance;
      product *= variance;
      if (product > most) {
        product /= most;
        rescales++;
      } else if (product < least) {
        product *= most;
        rescales--;
      }
      const residual = returns[t] - mu;
      variance =
        omega + (evenWeight * residual - oddWeight * Math.abs(residual)) * residual + beta * variance;
    }
    return rescaledLog(product, rescales);
  }

  /** Turns `byVariance` into the slopes by the filter's weights, and adds to that by mu. */
  runBackward(): void {
    const { returns, variances, byVariance, params, slopes, presampleVariance } = this;
    const mu = params[PLACE.mu];
    const beta = params[PLACE.beta];
    let carried = byVariance[returns.length - 1];
    let byOmega = carried;
    let byBeta = 0;
    let bySquares = 0;
    let bySignedSquares = 0;
    let byResiduals = 0;
    let bySizes = 0;
    for (let t = returns.length - 2; t >= 0; t--) {
      const residual = returns[t] - mu;
      const signed = carried * residual;
      const size = carried * Math.abs(residual);
      byResiduals += signed;
      bySizes += size;
      bySquares += signed * residual;
      bySignedSquares += size * residual;
      byBeta += carried * variances[t];
      carried = byVariance[t] + beta * carried;
      byOmega += carried;
    }
    const oddWeight = params[PLACE.gamma] / 2;
    const evenWeight = params[PLACE.alpha] + oddWeight;
    const throughStart = carried * (evenWeight + beta) * (mu - this.meanReturn);
    slopes[PLACE.mu] += 2 * (oddWeight * bySizes - evenWeight * byResiduals + throughStart);
    slopes[PLACE.omega] = byOmega;
    slopes[PLACE.alpha] = bySquares + carried * presampleVariance;
    slopes[PLACE.gamma] = (slopes[PLACE.alpha] - bySignedSquares) / 2;
    slopes[PLACE.beta] = byBeta + carried * presampleVariance;
  }

  writeStandardised(standardised: Float64Array): void {
    const { returns, variances, params } = this;
    const mu = params[PLACE.mu];
    for (let t = 0; t < returns.length; t++) standardised[t] = (returns[t] - mu) / Math.sqrt(variances[t]);
  }
}
