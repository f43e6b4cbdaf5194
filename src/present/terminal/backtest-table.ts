import type { BacktestResult } from '../../evaluation/assess.js';
import { dueExceedances } from '../../evaluation/record.js';
import { titleOf } from '../../evaluation/registry.js';
import { atHorizon, type Report } from '../../evaluation/report.js';
import { faultsOf } from '../../evaluation/verdict.js';
import { mean } from '../../numerics/moments.js';
import { detailTables } from './detail-tables.js';
import { percentText, tableText } from './table.js';

const HEADINGS = ['model', 'level', 'side', 'exceeded', 'due', 'FZ0', 'verdict'];

export const LEGEND =
  'A lower FZ0 is better. Verdicts test the number of exceedances, their independence and their size, each at 5%,\n' +
  'so a correct model is faulted on up to about one line in six. --details shows every test.';

function isSameLimit(a: Pick<BacktestResult, 'level' | 'side'>, b: BacktestResult): boolean {
  return a.level === b.level && a.side === b.side;
}

/** A model without an FZ0 ranks last. */
function rankOf({ scores }: BacktestResult): number {
  return scores.fz0 ?? Number.MAX_VALUE;
}

function byLimit(results: readonly BacktestResult[]): BacktestResult[][] {
  return results
    .filter(({ model }) => model === results[0].model)
    .map((limit) =>
      results.filter((result) => isSameLimit(limit, result)).sort((a, b) => rankOf(a) - rankOf(b)),
    );
}

function unitOf({ horizon }: BacktestResult): string {
  return horizon === undefined ? 'days' : 'periods';
}

function verdictOn(result: BacktestResult, { comparisons }: Report): string {
  const comparison = comparisons.find((compared) => isSameLimit(compared, result) && !compared.tooShort);
  const isBeaten = comparison?.ranking.some(
    ({ model, inConfidenceSet }) => model === result.model && !inConfidenceSet,
  );
  const faultless = result.tests.uc.tooShort ? `too few ${unitOf(result)} to tell` : 'ok';
  return [
    faultsOf(result, result.level).join(', ') || faultless,
    isBeaten ? '; clearly outscored' : '',
    result.fallbackDays ? ` (RiskMetrics stood in on ${result.fallbackDays} ${unitOf(result)})` : '',
  ].join('');
}

function overallRanking(results: readonly BacktestResult[]): string[] {
  const ranked = [...new Set(results.map(({ model }) => model))]
    .map((model) => {
      const own = results.filter((result) => result.model === model);
      return { model, fz0: mean(own.map(({ scores }) => scores.fz0 ?? NaN)) };
    })
    .filter(({ fz0 }) => Number.isFinite(fz0))
    .sort((a, b) => a.fz0 - b.fz0);
  if (ranked.length < 2) return [];
  const [best, ...others] = ranked;
  const behind = others.map(({ model, fz0 }) => `${model} +${(fz0 - best.fz0).toFixed(4)}`);
  return [`Best by mean FZ0: ${best.model}; then ${behind.join(', ')}.`];
}

function skippedNotes(results: readonly BacktestResult[]): string[] {
  const note = (need: string, tests?: readonly string[]): string[] => {
    const titles = new Set(tests?.map((test) => titleOf(test).split(',')[0]));
    return tests ? [`Skipped, as they need ${need}: ${[...titles].join(', ')}.`] : [];
  };
  const notes = results.flatMap(({ skipped }) => [
    ...note('a positive ES on every day', skipped?.needEs),
    ...note('the whole forecast distribution', skipped?.needDistribution),
  ]);
  return [...new Set(notes)];
}

function sectionText(report: Report, heading: string, withDetails: boolean, sideName?: string): string {
  const groups = byLimit(report.results);
  const rows = groups
    .flat()
    .map((result) => [
      result.model,
      percentText(result.level),
      sideName ?? result.side,
      String(result.exceedances),
      dueExceedances(result.days, result.level).toFixed(1),
      result.scores.fz0?.toFixed(4) ?? '–',
      verdictOn(result, report),
    ]);
  const summary = [
    heading,
    tableText(HEADINGS, rows),
    ...overallRanking(report.results),
    ...skippedNotes(report.results),
  ].join('\n');
  return [summary, ...(withDetails ? detailTables(report, groups) : [])].join('\n\n');
}

/** One symbol's report: for each horizon a verdict a line, with the models ranked at each level and side. */
export function reportText(
  report: Report,
  span: { from: string; to: string },
  withDetails = false,
  sideName?: string,
): string {
  const horizons = new Set(report.results.map(({ horizon = 1 }) => horizon));
  const sections = [...horizons].map((horizon) => {
    const part = atHorizon(report, horizon);
    const [{ symbol, days }] = part.results;
    const extent =
      horizon === 1
        ? `${days} days, ${span.from} to ${span.to}`
        : `${days} ${days === 1 ? 'period' : 'periods'} of ${horizon} days, from ${span.from}`;
    return sectionText(part, `${symbol}: ${extent}`, withDetails, sideName);
  });
  return sections.join('\n\n');
}
