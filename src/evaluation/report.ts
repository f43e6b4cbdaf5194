import {
  assess,
  assessDistribution,
  type BacktestResult,
  type DistributionTests,
  type OverHorizon,
} from './assess.js';
import { compareRecords, type Comparison } from './comparison.js';
import { modelRecords, type ModelRecord, type ModelOutcome } from './outcomes.js';
import type { Side } from './record.js';

export interface DistributionResult extends OverHorizon {
  readonly symbol: string;
  readonly model: string;
  readonly days: number;
  readonly tests: DistributionTests;
}

export interface ComparisonResult extends Comparison, OverHorizon {
  readonly symbol: string;
  readonly level: number;
  readonly side: Side;
}

/** What `backtest --json` and `evaluate --json` print. */
export interface Report {
  /** By symbol, then horizon, model, level and side. */
  readonly results: readonly BacktestResult[];
  /** One for each model whose whole distribution is known. */
  readonly distributions: readonly DistributionResult[];
  /** One for each level and side, if there are several models. */
  readonly comparisons: readonly ComparisonResult[];
}

/** The models must cover the same days, and have the same limits in the same order. */
export function reportOn(symbol: string, models: readonly ModelRecord[], seed: number): Report {
  const comparedLimits = models.length > 1 ? models[0].limits : [];
  return {
    results: models.flatMap(({ model, limits, fallbackDays = 0 }) =>
      limits.map((record) => ({
        symbol,
        model,
        level: record.level,
        side: record.side,
        ...assess(record, seed),
        ...(fallbackDays > 0 && { fallbackDays }),
      })),
    ),
    distributions: models.flatMap(({ model, pit }) =>
      pit ? [{ symbol, model, days: pit.length, tests: assessDistribution(pit, seed) }] : [],
    ),
    comparisons: comparedLimits.map(({ level, side }, limit) => ({
      symbol,
      level,
      side,
      ...compareRecords(new Map(models.map(({ model, limits }) => [model, limits[limit]])), seed),
    })),
  };
}

/** Tests the daily outcomes, and those over the horizon if there are any. */
export function backtestReport(
  name: string,
  { models, horizon, seed }: { models: readonly string[]; horizon: number; seed: number },
  outcomes: readonly ModelOutcome[],
  horizonOutcomes: readonly ModelOutcome[],
): Report {
  const daily = reportOn(name, modelRecords(models, outcomes), seed);
  if (horizonOutcomes.length === 0) return daily;
  const { results, distributions, comparisons } = reportOn(name, modelRecords(models, horizonOutcomes), seed);
  const marked = <Entry>(entries: readonly Entry[]): Entry[] =>
    entries.map((entry) => ({ ...entry, horizon }));
  return joinedReports([
    daily,
    { results: marked(results), distributions: marked(distributions), comparisons: marked(comparisons) },
  ]);
}

/** The part of a report that is about forecasts of this many days. */
export function atHorizon({ results, distributions, comparisons }: Report, days: number): Report {
  const isWanted = ({ horizon = 1 }: OverHorizon): boolean => horizon === days;
  return {
    results: results.filter(isWanted),
    distributions: distributions.filter(isWanted),
    comparisons: comparisons.filter(isWanted),
  };
}

export function joinedReports(reports: readonly Report[]): Report {
  return {
    results: reports.flatMap(({ results }) => results),
    distributions: reports.flatMap(({ distributions }) => distributions),
    comparisons: reports.flatMap(({ comparisons }) => comparisons),
  };
}
