import type { Law } from '../distributions/law.js';
import type { Filtered } from '../models/filtered.js';
import { lawOf, type Fit } from '../models/fitted.js';
import { shocksOf } from '../models/simulation/standardised-days.js';
import { LEAST_VOLATILITY, type ModelParts } from '../models/parts.js';

const TAIL_PROBABILITY = 0.01;
/** Even normal tails on real returns stay within these, once chance is allowed for. */
const MOST_SHARE_BEYOND_VAR = 0.035;
const MOST_SHARE_BEYOND_TWICE_ES = 0.008;
const LEAST_SHORTFALL_IN_DEVIATIONS = 0.02;
/** Leaves room for the day after a crash. */
const MOST_SHORTFALL_IN_DEVIATIONS = 50;

const STILL_RUN_DAYS = 10;
const MOST_STILL_SHARE = 0.1;

/** Why a window cannot be fitted, if it cannot. Over a long halt a likelihood grows without bound, and drowns the rest. */
export function objectionToWindow(returns: Float64Array, deviation: number): string | undefined {
  if (!(deviation > LEAST_VOLATILITY)) return 'the returns do not vary';
  let stillDays = 0;
  for (let t = 0, run = 0; t < returns.length; t++) {
    run = returns[t] === 0 ? run + 1 : 0;
    if (run >= STILL_RUN_DAYS) stillDays += run === STILL_RUN_DAYS ? run : 1;
  }
  if (stillDays <= MOST_STILL_SHARE * returns.length) return undefined;
  return `the price stands still for weeks on end, on ${stillDays} of the window's ${returns.length} days`;
}

function daysBeyond(shocks: Float64Array, sign: number, limit: number): number {
  let days = 0;
  for (let t = 0; t < shocks.length; t++) if (sign * shocks[t] > sign * limit) days++;
  return days;
}

function tailOf(law: Law, sign: number): { edge: number; tailMean: number } {
  return sign < 0
    ? { edge: law.quantile(TAIL_PROBABILITY), tailMean: law.lowerTailMean(TAIL_PROBABILITY) }
    : { edge: law.quantile(1 - TAIL_PROBABILITY), tailMean: law.upperTailMean(TAIL_PROBABILITY) };
}

/** Why a fit's figures are absurd on its own window, whose standard deviation is given; undefined if they are not. */
export function objectionTo(
  model: ModelParts,
  fit: Fit,
  filtered: Filtered,
  deviation: number,
): string | undefined {
  const { volatility, mixture } = filtered;
  const numbers = [fit.logLikelihood, volatility, ...Object.values(fit.params), ...(fit.densityTable ?? [])];
  if (!numbers.every(Number.isFinite)) return 'it holds a figure that is not finite';

  const law = lawOf(model, fit);
  const shocks = shocksOf(filtered);
  for (const sign of [-1, 1]) {
    const { edge, tailMean } = tailOf(law, sign);
    const nextTailMean = mixture ? tailOf(lawOf(model, fit, mixture), sign).tailMean : tailMean;
    if (!(sign * tailMean >= sign * edge)) return 'its tail has no finite mean';
    const shortfall = (sign * nextTailMean * volatility) / deviation;
    if (!(shortfall > LEAST_SHORTFALL_IN_DEVIATIONS && shortfall < MOST_SHORTFALL_IN_DEVIATIONS)) {
      return `its 99% ES is ${shortfall.toPrecision(2)} times the window's standard deviation`;
    }
    // Heaps of days without a move can pull a fit onto them, and leave the other days far outside it.
    for (const [name, limit, share] of [
      ['its 99% VaR', edge, MOST_SHARE_BEYOND_VAR],
      ['twice its 99% ES', 2 * tailMean, MOST_SHARE_BEYOND_TWICE_ES],
    ] as const) {
      const beyond = daysBeyond(shocks, sign, limit);
      const allowed = share * shocks.length;
      if (beyond > allowed + 2 * Math.sqrt(allowed))
        return `${name} is exceeded on ${beyond} of the window's ${shocks.length} days`;
    }
  }
  return undefined;
}
