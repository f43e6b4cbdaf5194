// Hansen, "Autoregressive Conditional Density Estimation" (1994), whose a, b and c these are.
// The law has mean 0 and variance 1. With no skew it is Student's t, scaled to that variance.
import { RESCALE, rescaledLog } from '../numerics/long-product.js';
import { digamma, logGamma, studentCdf, studentQuantile } from '../numerics/special.js';
import type { Law, LawFamily, Parameter } from './law.js';

export const LEAST_DEGREES = 2.05;
export const MOST_DEGREES = 500;

// The likelihood is nearly flat in large degrees of freedom, and nearly quadratic in their reciprocal.
const degreesParameter: Parameter = {
  name: 'nu',
  lower: 1 / MOST_DEGREES,
  upper: 1 / LEAST_DEGREES,
  reciprocal: true,
};
const START_DEGREES = 7;

export function skewTConstants(
  nu: number,
  skew: number,
): { a: number; b: number; logC: number; aBySkew: number } {
  const logC = logGamma((nu + 1) / 2) - logGamma(nu / 2) - 0.5 * Math.log(Math.PI * (nu - 2));
  const aBySkew = (4 * Math.exp(logC) * (nu - 2)) / (nu - 1);
  const a = skew * aBySkew;
  return { a, b: Math.sqrt(1 + 3 * skew * skew - a * a), logC, aBySkew };
}

export function skewTLaw(nu: number, skew: number): Law {
  const { a, b, logC } = skewTConstants(nu, skew);
  const stretch = Math.sqrt(nu / (nu - 2));
  const tCdf = studentCdf(nu);
  const symmetricLogDensity = (y: number): number => logC - ((nu + 1) / 2) * Math.log1p((y * y) / (nu - 2));
  const width = (sign: number): number => 1 + sign * skew;

  /** Where the tail on one side (-1 or 1) that holds this probability begins, before skewing. */
  const edge = (sign: number, probability: number): number =>
    (-sign * studentQuantile(probability / width(sign), nu)) / stretch;

  /** E[Z; Z in that tail]. Past the mode it follows from the other tail, as the mean is zero. */
  function partialMean(sign: number, probability: number): number {
    if (probability > width(sign) / 2 + 1e-12) return -partialMean(-sign, 1 - probability);
    const y = edge(sign, probability);
    const symmetric = (Math.exp(symmetricLogDensity(y)) * (nu - 2 + y * y)) / (nu - 1);
    return (sign * width(sign) ** 2 * symmetric - a * probability) / b;
  }

  return {
    logDensity: (z) => Math.log(b) + symmetricLogDensity((b * z + a) / width(Math.sign(b * z + a))),
    cdf(z) {
      const shifted = (b * z + a) * stretch;
      return shifted < 0 ? width(-1) * tCdf(shifted / width(-1)) : 1 - width(1) * tCdf(-shifted / width(1));
    },
    quantile(probability) {
      const sign = probability < width(-1) / 2 ? -1 : 1;
      return (width(sign) * edge(sign, sign < 0 ? probability : 1 - probability) - a) / b;
    },
    lowerTailMean: (probability) => partialMean(-1, probability) / probability,
    upperTailMean: (probability) => partialMean(1, probability) / probability,
  };
}

function logConstantByDegrees(nu: number): number {
  return 0.5 * (digamma((nu + 1) / 2) - digamma(nu / 2) - 1 / (nu - 2));
}

/**
 * The symmetric law's log-likelihood, and its derivative by 1/nu, from a sample's sums of ln(1 + y² / (nu − 2)) and
 * of (nu + 1) y² / (nu − 2 + y²).
 */
export function studentLogLikelihood(
  nu: number,
  count: number,
  logBases: number,
  spread: number,
): { value: number; byReciprocal: number } {
  return {
    value: count * skewTConstants(nu, 0).logC - ((nu + 1) / 2) * logBases,
    byReciprocal: -nu * nu * (count * logConstantByDegrees(nu) - 0.5 * logBases + (0.5 * spread) / (nu - 2)),
  };
}

/** As for `studentLogLikelihood`, with y = (b z + a) / (1 ± skew); and derivatives with the other two held still. */
interface Sums {
  readonly logBases: number;
  readonly spread: number;
  readonly byA: number;
  readonly byB: number;
  readonly bySkew: number;
}

/** Nothing conditional may follow the loop: V8 can compile it before that has run, and then bail out on every call. */
function sumsOver(nu: number, skew: number, z: Float64Array, byZ: Float64Array): Sums {
  const { a, b } = skewTConstants(nu, skew);
  const count = z.length;
  const overLeft = 1 / (1 - skew);
  const overRight = 1 / (1 + skew);
  const overMiddle = (overLeft + overRight) / 2;
  const overSpread = (overRight - overLeft) / 2;
  const overDegrees = 1 / (nu - 2);
  let rescales = 0;
  const most = RESCALE;
  let product = 1;
  let byA = 0;
  let byB = count / b;
  let bySkew = 0;
  let spread = 0;
  for (let t = 0; t < count; t++) {
    const shifted = b * z[t] + a;
    // Arithmetic in place of a branch that no processor could predict.
    const sign = 1 - 2 * Number(shifted < 0);
    const overWidth = overMiddle + sign * overSpread;
    const y = shifted * overWidth;
    const base = 1 + y * y * overDegrees;
    const pull = ((nu + 1) * overDegrees * y) / base;
    const byShifted = -pull * overWidth;
    byZ[t] = b * byShifted;
    byA += byShifted;
    byB += byShifted * z[t];
    bySkew -= byShifted * y * sign;
    spread += pull * y;
    product *= base;
    if (product > most) {
      product /= most;
      rescales++;
    }
  }
  return { logBases: rescaledLog(product, rescales), spread, byA, byB, bySkew };
}

/** Writes the derivatives by 1/nu and by the skew into `byShape`, as far as it has room. */
function logLikelihood(
  nu: number,
  skew: number,
  z: Float64Array,
  byZ: Float64Array,
  byShape: number[],
): number {
  const { a, b, aBySkew } = skewTConstants(nu, skew);
  const { logBases, spread, byA, byB, bySkew } = sumsOver(nu, skew, z, byZ);
  const { value, byReciprocal } = studentLogLikelihood(nu, z.length, logBases, spread);
  const throughA = byA - (byB * a) / b;
  const aByNu = a * (logConstantByDegrees(nu) + 1 / (nu - 2) - 1 / (nu - 1));
  if (byShape.length > 0) byShape[0] = byReciprocal - nu * nu * throughA * aByNu;
  if (byShape.length > 1) byShape[1] = bySkew + throughA * aBySkew + (3 * skew * byB) / b;
  return value + z.length * Math.log(b);
}

export const skewTFamily: LawFamily = {
  parameters: [degreesParameter, { name: 'skew', lower: -0.99, upper: 0.99 }],
  start: [1 / START_DEGREES, 0],
  degreesAt: (reciprocal) => 1 / reciprocal,
  law: (shape) => skewTLaw(1 / shape[0], shape[1]),
  logLikelihood: (shape, z, byZ, byShape) => logLikelihood(1 / shape[0], shape[1], z, byZ, byShape),
};

/** Student's t with these degrees of freedom, or with estimated ones if none are given. */
export function studentFamily(degrees?: number): LawFamily {
  return {
    parameters: degrees === undefined ? [degreesParameter] : [],
    start: degrees === undefined ? [1 / START_DEGREES] : [],
    degreesAt: (reciprocal) => degrees ?? 1 / reciprocal,
    law: (shape) => skewTLaw(degrees ?? 1 / shape[0], 0),
    logLikelihood: (shape, z, byZ, byShape) => logLikelihood(degrees ?? 1 / shape[0], 0, z, byZ, byShape),
  };
}
