// A typed wrapper around jstat, with other formulas where its far tails lose their digits.
import jStat from 'jstat';

export const LOG_ROOT_TWO_PI = 0.5 * Math.log(2 * Math.PI);

/** jstat's normal cdf has ten digits up to here, and none past 8. */
const NORMAL_FAR_TAIL = 4;
const NORMAL_FAR_PROBABILITY = 1e-5;

export function logGamma(x: number): number {
  return jStat.gammaln(x);
}

/** Abramowitz and Stegun 6.3.18, after shifting x past 10. */
export function digamma(x: number): number {
  let shift = 0;
  for (; x < 10; x++) shift -= 1 / x;
  const s = 1 / (x * x);
  return shift + Math.log(x) - 0.5 / x - s * (1 / 12 - s * (1 / 120 - s * (1 / 252 - s / 240)));
}

/** Abramowitz and Stegun 6.4.12, after shifting x past 10. */
export function trigamma(x: number): number {
  let shift = 0;
  for (; x < 10; x++) shift += 1 / (x * x);
  const s = 1 / (x * x);
  return shift + (1 + 0.5 / x + s * (1 / 6 - s * (1 / 30 - s * (1 / 42 - s / 30)))) / x;
}

export function normalLogDensity(x: number): number {
  return -0.5 * x * x - LOG_ROOT_TWO_PI;
}

/** Upper tail over density, by Laplace's continued fraction. For x of 4 and more. */
function millsRatio(x: number): number {
  let fraction = x;
  for (let term = 40; term >= 1; term--) fraction = x + term / fraction;
  return 1 / fraction;
}

export function normalCdf(x: number): number {
  if (Math.abs(x) < NORMAL_FAR_TAIL) return jStat.normal.cdf(x, 0, 1);
  const tail = Math.exp(normalLogDensity(x)) * millsRatio(Math.abs(x));
  return x < 0 ? tail : 1 - tail;
}

export function normalQuantile(probability: number): number {
  if (probability > 0.5) return -normalQuantile(1 - probability);
  if (probability === 0) return -Infinity;
  if (probability >= NORMAL_FAR_PROBABILITY) return jStat.normal.inv(probability, 0, 1);
  // Newton's method on the log of the tail, which is nearly quadratic.
  const logProbability = Math.log(probability);
  let x = Math.sqrt(-2 * logProbability);
  for (let step = 0; step < 6; step++) {
    const ratio = millsRatio(x);
    x += (normalLogDensity(x) + Math.log(ratio) - logProbability) * ratio;
  }
  return -x;
}

/**
 * The continued fraction of the incomplete beta function, Abramowitz and Stegun 26.5.8. It stops where jstat's `betacf`
 * does, but carries numerators and denominators apart, so that no step waits for a division.
 */
export function betaFraction(x: number, a: number, b: number): number {
  let evenTop = 1;
  let evenBottom = 1;
  let oddTop = 1;
  let oddBottom = 1 - ((a + b) * x) / (a + 1);
  for (let m = 1; m <= 100; m++) {
    const middle = a + 2 * m;
    const even = (m * (b - m) * x) / ((middle - 1) * middle);
    const odd = (-(a + m) * (a + b + m) * x) / (middle * (middle + 1));
    evenTop = oddTop + even * evenTop;
    evenBottom = oddBottom + even * evenBottom;
    oddTop = evenTop + odd * oddTop;
    oddBottom = evenBottom + odd * oddBottom;
    if (Math.abs(oddTop * evenBottom - evenTop * oddBottom) < 3e-7 * Math.abs(evenTop * oddBottom)) break;
  }
  return oddTop / oddBottom;
}

/** The cdf of Student's t, as an incomplete beta function whose constant is worked out once. */
export function studentCdf(degrees: number): (t: number) => number {
  const half = degrees / 2;
  const logBeta = logGamma(half) + logGamma(0.5) - logGamma(half + 0.5);
  return (t) => {
    if (!Number.isFinite(t * t)) return t < 0 ? 0 : 1;
    const x = degrees / (degrees + t * t);
    const rest = (t * t) / (degrees + t * t);
    const front = Math.exp(half * Math.log(x) - logBeta) * Math.sqrt(rest);
    const tail =
      x < (half + 1) / (half + 2.5)
        ? (front * betaFraction(x, half, 0.5)) / degrees
        : 0.5 - front * betaFraction(rest, 0.5, half);
    return t < 0 ? tail : 1 - tail;
  };
}

export function studentQuantile(probability: number, degrees: number): number {
  return jStat.studentt.inv(probability, degrees);
}

/** The chance that a chi-square variable exceeds x. */
export function chiSquareSurvival(x: number, degrees: number): number {
  if (x <= 0) return 1;
  if (x < degrees + 15) return 1 - jStat.chisquare.cdf(x, degrees);
  // 1 - cdf cancels out here; Legendre's continued fraction for the incomplete gamma function does not.
  const shape = degrees / 2;
  const half = x / 2;
  let fraction = 0;
  for (let term = 80; term >= 1; term--) {
    fraction = (term * (term - shape)) / (half + 2 * term + 1 - shape - fraction);
  }
  return Math.exp(shape * Math.log(half) - half - logGamma(shape)) / (half + 1 - shape - fraction);
}
