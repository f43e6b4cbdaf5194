// Each returns the summed log density of a pass's standardised residuals, and writes `byVariance` and the slopes by
// mu and the law's shape. The symmetric laws need only the squares of those residuals, and so take no root.
import { skewTFamily, studentLogLikelihood } from '../distributions/skew-t.js';
import { zeros } from '../numerics/linear-algebra.js';
import { RESCALE, rescaledLog } from '../numerics/long-product.js';
import { LOG_ROOT_TWO_PI } from '../numerics/special.js';
import { PLACE, type FirstOrderPass } from './first-order-pass.js';

export function underNormal({ returns, variances, byVariance, params, slopes }: FirstOrderPass): number {
  const mu = params[PLACE.mu];
  let byMu = 0;
  let squares = 0;
  for (let t = 0; t < returns.length; t++) {
    const residual = returns[t] - mu;
    const precision = 1 / variances[t];
    const pull = residual * precision;
    byMu += pull;
    squares += pull * residual;
    byVariance[t] = 0.5 * (pull * residual - 1) * precision;
  }
  slopes[PLACE.mu] = byMu;
  return -0.5 * squares - returns.length * LOG_ROOT_TWO_PI;
}

export function underStudent(
  { returns, variances, byVariance, params, slopes }: FirstOrderPass,
  nu: number,
): number {
  const mu = params[PLACE.mu];
  const overDegrees = 1 / (nu - 2);
  const pullFactor = (nu + 1) * overDegrees;
  let byMu = 0;
  let spread = 0;
  let product = 1;
  let rescales = 0;
  const most = RESCALE;
  for (let t = 0; t < returns.length; t++) {
    const residual = returns[t] - mu;
    const variance = variances[t];
    const widened = variance + residual * residual * overDegrees;
    const precision = 1 / variance;
    const pull = (pullFactor * residual) / widened;
    byMu += pull;
    spread += pull * residual;
    byVariance[t] = 0.5 * (pull * residual - 1) * precision;
    product *= widened * precision;
    if (product > most) {
      product /= most;
      rescales++;
    }
  }
  const logBases = rescaledLog(product, rescales);
  const { value, byReciprocal } = studentLogLikelihood(nu, returns.length, logBases, spread);
  slopes[PLACE.mu] = byMu;
  slopes[PLACE.nu] = byReciprocal;
  return value;
}

/** It leaves the derivatives unfinished unless they are wanted. */
export function underSkewT(pass: FirstOrderPass, standardised: Float64Array, wantsSlopes: boolean): number {
  const { variances, byVariance, params, slopes } = pass;
  const byShape = zeros(wantsSlopes ? 2 : 0);
  pass.writeStandardised(standardised);
  const value = skewTFamily.logLikelihood(params.slice(PLACE.nu), standardised, byVariance, byShape);
  if (!wantsSlopes) return value;
  let byMu = 0;
  for (let t = 0; t < variances.length; t++) {
    const precision = 1 / variances[t];
    const byStandardised = byVariance[t];
    byMu -= byStandardised * Math.sqrt(precision);
    byVariance[t] = -0.5 * (1 + byStandardised * standardised[t]) * precision;
  }
  slopes[PLACE.mu] = byMu;
  slopes[PLACE.nu] = byShape[0];
  slopes[PLACE.skew] = byShape[1];
  return value;
}
