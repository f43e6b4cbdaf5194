// Fisher's information for a GJR(1,1), which stands in for the Hessian while a search is far from the maximum.
// It only steers, so it takes the law as symmetric, and leaves out how the mean moves the variance.
import { skewTConstants } from '../distributions/skew-t.js';
import { zeros } from '../numerics/linear-algebra.js';
import { trigamma } from '../numerics/special.js';
import { PLACE, PLACES, type FirstOrderPass } from './first-order-pass.js';

/** Expected products of one day's scores, by location, log variance, 1/nu and skew. */
interface LawInformation {
  readonly location: number;
  readonly logVariance: number;
  readonly logVarianceNu: number;
  readonly nu: number;
  readonly locationSkew: number;
  readonly skew: number;
}

const NORMAL: LawInformation = {
  location: 1,
  logVariance: 0.5,
  logVarianceNu: 0,
  nu: 0,
  locationSkew: 0,
  skew: 0,
};

function studentInformation(nu: number): LawInformation {
  const { logC, aBySkew } = skewTConstants(nu, 0);
  // The means of the squared score by location, times 1, |z| and z².
  const plain = (nu * (nu + 1)) / ((nu - 2) * (nu + 3));
  const timesSize = (4 * Math.exp(logC) * (nu + 1)) / (nu + 3);
  const timesSquare = (3 * (nu + 1)) / (nu + 3);
  const byDegrees =
    (trigamma(nu / 2) - trigamma((nu + 1) / 2)) / 4 -
    ((nu + 4) * (nu - 3)) / (2 * (nu + 1) * (nu + 3) * (nu - 2) * (nu - 2));
  return {
    location: plain,
    logVariance: nu / (2 * (nu + 3)),
    logVarianceNu: (-3 * nu * nu) / ((nu + 1) * (nu - 2) * (nu + 3)),
    nu: nu * nu * nu * nu * byDegrees,
    locationSkew: timesSize - aBySkew * plain,
    skew: aBySkew * aBySkew * plain - 2 * aBySkew * timesSize + timesSquare,
  };
}

/** Its rows laid end to end, in the order of `PLACE`. The normal law has infinite degrees of freedom. */
export function firstOrderInformation(pass: FirstOrderPass, degrees: number): number[] {
  const { returns, variances, params, presampleVariance } = pass;
  const days = returns.length;
  const mu = params[PLACE.mu];
  const beta = params[PLACE.beta];
  // The variance's derivatives by omega, alpha, gamma and beta; then sums of those of its log, and of their products.
  let byOmega = 1,
    byAlpha = presampleVariance,
    byGamma = presampleVariance / 2,
    byBeta = presampleVariance;
  let o = 0,
    a = 0,
    g = 0,
    b = 0;
  let oo = 0,
    oa = 0,
    og = 0,
    ob = 0,
    aa = 0,
    ag = 0,
    ab = 0,
    gg = 0,
    gb = 0,
    bb = 0;
  let precisions = 0;
  for (let t = 0; t < days; t++) {
    const precision = 1 / variances[t];
    const logByOmega = byOmega * precision;
    const logByAlpha = byAlpha * precision;
    const logByGamma = byGamma * precision;
    const logByBeta = byBeta * precision;
    precisions += precision;
    o += logByOmega;
    a += logByAlpha;
    g += logByGamma;
    b += logByBeta;
    oo += logByOmega * logByOmega;
    oa += logByOmega * logByAlpha;
    og += logByOmega * logByGamma;
    ob += logByOmega * logByBeta;
    aa += logByAlpha * logByAlpha;
    ag += logByAlpha * logByGamma;
    ab += logByAlpha * logByBeta;
    gg += logByGamma * logByGamma;
    gb += logByGamma * logByBeta;
    bb += logByBeta * logByBeta;
    const residual = returns[t] - mu;
    byOmega = 1 + beta * byOmega;
    byAlpha = residual * residual + beta * byAlpha;
    byGamma = 0.5 * residual * (residual - Math.abs(residual)) + beta * byGamma;
    byBeta = variances[t] + beta * byBeta;
  }

  const law = degrees === Infinity ? NORMAL : studentInformation(degrees);
  const information = zeros(PLACES * PLACES);
  const put = (row: number, column: number, value: number): void => {
    information[row * PLACES + column] = information[column * PLACES + row] = value;
  };
  const products = [[oo], [oa, aa], [og, ag, gg], [ob, ab, gb, bb]];
  [o, a, g, b].forEach((sum, i) => {
    put(PLACE.omega + i, PLACE.nu, law.logVarianceNu * sum);
    products[i].forEach((product, j) => put(PLACE.omega + i, PLACE.omega + j, law.logVariance * product));
  });
  put(PLACE.mu, PLACE.mu, law.location * precisions);
  put(PLACE.mu, PLACE.skew, law.locationSkew * Math.sqrt(days * precisions));
  put(PLACE.nu, PLACE.nu, law.nu * days);
  put(PLACE.skew, PLACE.skew, law.skew * days);
  return information;
}
