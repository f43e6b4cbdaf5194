// Berkowitz, "Testing Density Forecasts, with Applications to Risk Management" (2001).
import { leastValueBetween } from '../../numerics/golden-section.js';
import { mean, meanSquare } from '../../numerics/moments.js';
import { chiSquareSurvival } from '../../numerics/special.js';
import { normalScore } from '../normal-score.js';
import { NO_EVIDENCE, tooShortIf, type TestResult } from '../result.js';

const LEAST_TELLING_DAYS = 50;
/** These two keep the likelihood finite when the scores never vary. */
const MOST_CORRELATION = 1 - 1e-9;
const LEAST_VARIANCE = 1e-16;

/** −2 ln L of a stationary Gaussian AR(1) at its best mean and variance, less the constant. */
function devianceOf(scores: Float64Array): (correlation: number) => number {
  const days = scores.length;
  const centre = mean(scores);
  const centred = scores.map((score) => score - centre);
  const [first, last] = [centred[0], centred[days - 1]];
  const squares = days * meanSquare(centred);
  let products = 0;
  for (let day = 1; day < days; day++) products += centred[day] * centred[day - 1];
  return (rho) => {
    const aboutCentre = squares - 2 * rho * products + rho ** 2 * (squares - first ** 2 - last ** 2);
    const savedByMean = ((1 - rho) * (rho * (first + last)) ** 2) / (days * (1 - rho) + 2 * rho);
    const variance = Math.max(LEAST_VARIANCE, (aboutCentre - savedByMean) / days);
    return days * (Math.log(variance) + 1) - Math.log1p(-(rho ** 2));
  };
}

/** Has Φ⁻¹(PIT) mean 0, variance 1 and no first-order correlation? */
export function berkowitz(pit: Float64Array): TestResult {
  if (pit.length <= 3) return NO_EVIDENCE;
  const scores = pit.map(normalScore);
  const best = leastValueBetween(devianceOf(scores), -MOST_CORRELATION, MOST_CORRELATION);
  const statistic = Math.max(0, pit.length * meanSquare(scores) - best);
  return {
    statistic,
    pValue: chiSquareSurvival(statistic, 3),
    ...tooShortIf(pit.length < LEAST_TELLING_DAYS),
  };
}
