import { hasEs, hasPit, type LimitRecord, type Side } from './record.js';
import {
  DISTRIBUTION_TESTS,
  ES_TESTS,
  runAll,
  TAIL_PIT_TESTS,
  VAR_TESTS,
  type ResultsOf,
} from './registry.js';
import { scoresOf, type Scores } from './scores.js';

type LimitTests = ResultsOf<typeof VAR_TESTS> & Partial<ResultsOf<typeof ES_TESTS & typeof TAIL_PIT_TESTS>>;
export type DistributionTests = ResultsOf<typeof DISTRIBUTION_TESTS>;

export interface Assessment {
  readonly days: number;
  readonly exceedances: number;
  readonly tests: LimitTests;
  readonly scores: Scores;
  /** Present if tests were left out: their names, by what the record lacks. */
  readonly skipped?: { readonly needEs?: readonly string[]; readonly needDistribution?: readonly string[] };
}

/** Tests and scores a record of one day or more. */
export function assess(record: LimitRecord, seed: number): Assessment {
  const skipped = {
    ...(!hasEs(record) && { needEs: Object.keys(ES_TESTS) }),
    ...(!hasPit(record) && { needDistribution: Object.keys({ ...TAIL_PIT_TESTS, ...DISTRIBUTION_TESTS }) }),
  };
  return {
    days: record.loss.length,
    exceedances: record.hitDays.length,
    tests: {
      ...runAll(VAR_TESTS, record, seed),
      ...(hasEs(record) && runAll(ES_TESTS, record, seed)),
      ...(hasPit(record) && runAll(TAIL_PIT_TESTS, record, seed)),
    },
    scores: scoresOf(record),
    ...(Object.keys(skipped).length > 0 && { skipped }),
  };
}

export function assessDistribution(pit: ArrayLike<number>, seed: number): DistributionTests {
  return runAll(DISTRIBUTION_TESTS, Float64Array.from(pit), seed);
}

export interface OverHorizon {
  /** Present if forecasts of this many days were tested. Every count of days is then one of such periods. */
  readonly horizon?: number;
}

export interface BacktestResult extends Assessment, OverHorizon {
  readonly symbol: string;
  readonly model: string;
  readonly level: number;
  readonly side: Side;
  /** Present if RiskMetrics stood in on some days, as the model had no accepted fit. */
  readonly fallbackDays?: number;
}
