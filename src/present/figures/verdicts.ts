// What the terminal and the report say of a backtest's results.
import type { OverHorizon, BacktestResult } from '../../evaluation/assess.js';
import { atLimit } from '../../evaluation/outcomes.js';
import { dueExceedances } from '../../evaluation/record.js';
import type { Report, DistributionResult } from '../../evaluation/report.js';
import type { CorrelogramResult } from '../../evaluation/tests/pit-correlogram.js';
import { faultsOf } from '../../evaluation/verdict.js';
import { mean } from '../../numerics/moments.js';
import type { Tone, PValue } from '../view/format.js';

export function periodName({ horizon }: OverHorizon): string {
  return horizon === undefined ? 'day' : 'period';
}

export function verdictOf(result: BacktestResult): { text: string; tone: Tone } {
  const faults = faultsOf(result, result.level);
  if (faults.length > 0) return { text: faults.join(', '), tone: 'bad' };
  return result.tests.uc.tooShort
    ? { text: `too few ${periodName(result)}s to tell`, tone: 'warn' }
    : { text: 'ok', tone: 'good' };
}

export function resultsByModel({ results }: Report): BacktestResult[][] {
  const models = new Set(results.map(({ model }) => model));
  return [...models].map((name) => results.filter(({ model }) => model === name));
}

/** For each level and side, the results of every model. */
export function resultsByLimit(report: Report): BacktestResult[][] {
  const byModel = resultsByModel(report);
  return byModel[0].map((_, limit) => byModel.map((results) => results[limit]));
}

export function dueText({ days, level }: BacktestResult): string {
  return dueExceedances(days, level).toFixed(1);
}

/** NaN if any of the results has no FZ0. */
export function overallFz0(results: readonly BacktestResult[]): number {
  return mean(results.map(({ scores }) => scores.fz0 ?? NaN));
}

/** Tests whether the result's model is among the best at its level and side. Undefined if it has no rival. */
export function confidenceSetTest(result: BacktestResult, { comparisons }: Report): PValue | undefined {
  const comparison = atLimit(result, comparisons);
  const own = comparison?.ranking.find(({ model }) => model === result.model);
  return own && { pValue: own.pValue, tooShort: comparison?.tooShort };
}

export function correlogramsOf({ tests }: DistributionResult): CorrelogramResult[] {
  return [tests.pitCorrelogram1, tests.pitCorrelogram2, tests.pitCorrelogram3, tests.pitCorrelogram4];
}
