import { lawOf, type Fit, type Prediction } from '../models/fitted.js';
import type { FilterPass, ModelParts } from '../models/parts.js';

const TAIL_PROBABILITY = 0.01;
/** Normal tails on real returns reach about 3%. */
const MOST_EXCEEDED_SHARE = 0.1;
const LEAST_SHORTFALL_IN_DEVIATIONS = 0.02;
/** Leaves room for the day after a crash. */
const MOST_SHORTFALL_IN_DEVIATIONS = 50;

/** Why a fit's figures are absurd on its own window, whose standard deviation is given; undefined if they are not. */
export function objectionTo(
  model: ModelParts,
  fit: Fit,
  { residuals, volatilities, volatility }: FilterPass & Prediction,
  deviation: number,
): string | undefined {
  const numbers = [fit.logLikelihood, volatility, ...Object.values(fit.params), ...(fit.densityTable ?? [])];
  if (!numbers.every(Number.isFinite)) return 'it holds a figure that is not finite';

  const law = lawOf(model, fit);
  const sides = [
    { sign: -1, edge: law.quantile(TAIL_PROBABILITY), tailMean: law.lowerTailMean(TAIL_PROBABILITY) },
    { sign: 1, edge: law.quantile(1 - TAIL_PROBABILITY), tailMean: law.upperTailMean(TAIL_PROBABILITY) },
  ];
  for (const { sign, edge, tailMean } of sides) {
    if (!(sign * tailMean >= sign * edge)) return 'its tail has no finite mean';
    const shortfall = (sign * tailMean * volatility) / deviation;
    if (!(shortfall > LEAST_SHORTFALL_IN_DEVIATIONS && shortfall < MOST_SHORTFALL_IN_DEVIATIONS)) {
      return `its 99% ES is ${shortfall.toPrecision(2)} times the window's standard deviation`;
    }
    let exceeded = 0;
    for (let t = 0; t < residuals.length; t++)
      exceeded += Number(sign * residuals[t] > sign * edge * volatilities[t]);
    if (exceeded > MOST_EXCEEDED_SHARE * residuals.length) {
      return `its 99% VaR is exceeded on ${exceeded} of the window's ${residuals.length} days`;
    }
  }
  return undefined;
}
