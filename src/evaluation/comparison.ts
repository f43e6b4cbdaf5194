import { mean } from '../numerics/moments.js';
import { hasEs, type LimitRecord } from './record.js';
import { tooShortUnlessDue, SIGNIFICANCE, type TestResult } from './result.js';
import { dailyFz0, dailyPinball } from './scores.js';
import { confidenceSetPValues } from './tests/confidence-set.js';
import { dieboldMariano } from './tests/diebold-mariano.js';

/** With few exceedances due, a VaR that is too low often meets none, and then wins on every day. */
const LEAST_TELLING_DUE = 10;

export interface Comparison {
  readonly days: number;
  /** Pinball if any model lacks an ES that is a loss on every day. */
  readonly score: 'fz0' | 'pinball';
  /** Best first, each with its p-value for being among the best, and whether the 95% model confidence set holds it. */
  readonly ranking: readonly {
    readonly model: string;
    readonly meanScore: number;
    readonly pValue: number;
    readonly inConfidenceSet: boolean;
  }[];
  /** Every pair once, two-sided. */
  readonly dieboldMariano: readonly (TestResult & { readonly better: string; readonly worse: string })[];
  /** Present when the sample is too short for the p-values to mean much. */
  readonly tooShort?: true;
}

/** Ranks models' records of the same days, level and side. */
export function compareRecords(records: ReadonlyMap<string, LimitRecord>, seed: number): Comparison {
  const all = [...records.values()];
  const daily = all.every(hasEs) ? all.map(dailyFz0) : all.map(dailyPinball);
  const ranked = [...records.keys()]
    .map((model, i) => ({ model, scores: daily[i], meanScore: mean(daily[i]) }))
    .sort((a, b) => a.meanScore - b.meanScore);
  const pValues = confidenceSetPValues(
    ranked.map(({ scores }) => scores),
    seed,
  );
  const shortness = tooShortUnlessDue(all[0], LEAST_TELLING_DUE);
  return {
    days: all[0].loss.length,
    score: all.every(hasEs) ? 'fz0' : 'pinball',
    ranking: ranked.map(({ model, meanScore }, i) => ({
      model,
      meanScore,
      pValue: pValues[i],
      inConfidenceSet: pValues[i] >= SIGNIFICANCE,
    })),
    dieboldMariano: ranked.flatMap((better, i) =>
      ranked.slice(i + 1).map((worse) => ({
        better: better.model,
        worse: worse.model,
        ...dieboldMariano(better.scores, worse.scores),
        ...shortness,
      })),
    ),
    ...shortness,
  };
}
