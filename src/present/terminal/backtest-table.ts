import type { BacktestResult } from '../../evaluation/assess.js';
import { titleOf } from '../../evaluation/registry.js';
import { atHorizon, type Report } from '../../evaluation/report.js';
import { rejects } from '../../evaluation/result.js';
import {
  verdictOf,
  confidenceSetTest,
  periodName,
  resultsByModel,
  overallFz0,
  resultsByLimit,
  dueText,
} from '../figures/verdicts.js';
import { shortPercentText } from '../view/format.js';
import { detailTables } from './detail-tables.js';
import { tableText } from './table.js';

const HEADINGS = ['model', 'level', 'side', 'exceeded', 'due', 'FZ0', 'verdict'];

export const LEGEND =
  'A lower FZ0 is better. Verdicts test the number of exceedances, their independence and their size, each at 5%,\n' +
  'so a correct model is faulted on up to about one line in six. --details shows every test.';

/** A model without an FZ0 ranks last. */
function rankOf({ scores }: BacktestResult): number {
  return scores.fz0 ?? Number.MAX_VALUE;
}

function verdictText(result: BacktestResult, report: Report): string {
  return [
    verdictOf(result).text,
    rejects(confidenceSetTest(result, report)) ? '; clearly outscored' : '',
    result.fallbackDays ? ` (RiskMetrics stood in on ${result.fallbackDays} ${periodName(result)}s)` : '',
  ].join('');
}

function overallRanking(report: Report): string[] {
  const ranked = resultsByModel(report)
    .map((results) => ({ model: results[0].model, fz0: overallFz0(results) }))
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
  const groups = resultsByLimit(report).map((results) => results.sort((a, b) => rankOf(a) - rankOf(b)));
  const rows = groups
    .flat()
    .map((result) => [
      result.model,
      shortPercentText(result.level),
      sideName ?? result.side,
      String(result.exceedances),
      dueText(result),
      result.scores.fz0?.toFixed(4) ?? '–',
      verdictText(result, report),
    ]);
  const summary = [
    heading,
    tableText(HEADINGS, rows),
    ...overallRanking(report),
    ...skippedNotes(report.results),
  ].join('\n');
  return [summary, ...(withDetails ? detailTables(report, groups) : [])].join('\n\n');
}

/** One symbol's report: for each horizon a verdict a line, with the models ranked at each level and side. */
export function reportText(
  report: Report,
  outcomes: readonly { readonly date: string }[],
  withDetails = false,
  sideName?: string,
): string {
  const [from, to] = [outcomes[0].date, outcomes[outcomes.length - 1].date];
  const horizons = new Set(report.results.map(({ horizon = 1 }) => horizon));
  const sections = [...horizons].map((horizon) => {
    const part = atHorizon(report, horizon);
    const [{ symbol, days }] = part.results;
    const extent =
      horizon === 1
        ? `${days} days, ${from} to ${to}`
        : `${days} ${days === 1 ? 'period' : 'periods'} of ${horizon} days, from ${from}`;
    return sectionText(part, `${symbol}: ${extent}`, withDetails, sideName);
  });
  return sections.join('\n\n');
}
