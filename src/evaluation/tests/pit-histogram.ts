// Diebold, Gunther and Tay, "Evaluating Density Forecasts" (1998).
import { chiSquareSurvival } from '../../numerics/special.js';
import { tooShortIf, type TestResult } from '../result.js';

const BINS = 20;
const LEAST_DUE_PER_BIN = 5;

export interface HistogramResult extends TestResult {
  /** Days in each of 20 equal bins of the PIT, from 0 up. */
  readonly counts: readonly number[];
}

/** The histogram, with Pearson's test that it is flat. */
export function pitHistogram(pit: Float64Array): HistogramResult {
  const counts = new Array<number>(BINS).fill(0);
  for (const value of pit) counts[Math.min(BINS - 1, Math.floor(value * BINS))]++;
  const due = pit.length / BINS;
  const statistic = counts.reduce((sum, count) => sum + (count - due) ** 2 / due, 0);
  return {
    statistic,
    pValue: chiSquareSurvival(statistic, BINS - 1),
    counts,
    ...tooShortIf(due < LEAST_DUE_PER_BIN),
  };
}
