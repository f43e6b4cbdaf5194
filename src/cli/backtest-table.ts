import type { SeriesBacktest } from '../../pipelines/backtest.js';
import type { BacktestResult } from '../evaluation/assess.js';
import { percentText, pValueText, tableText } from './table.js';

const SIGNIFICANCE = 0.05;
const HEADINGS = ['model', 'level', 'side', 'exceeded', 'due', 'uc p', 'ind p', 'cc p', 'FZ0', 'verdict'];

export const LEGEND =
  "p-values are of Christoffersen's tests: uc the number of exceedances, ind their independence, cc both.\n" +
  'The verdict is at 5%, so a correct model fails about one line in ten. A lower FZ0 is better.';

function verdictOn({ tests, exceedances, days, level, fallbackDays }: BacktestResult): string {
  const faults = [
    tests.uc.pValue < SIGNIFICANCE && (exceedances > days * (1 - level) ? 'too many' : 'too few'),
    tests.ind.pValue < SIGNIFICANCE && 'not independent',
  ].filter((fault) => fault !== false);
  const passed = tests.cc.pValue < SIGNIFICANCE ? 'fails both together' : 'ok';
  const verdict = tests.uc.tooShort ? 'too few days to tell' : faults.join(', ') || passed;
  return fallbackDays ? `${verdict} (RiskMetrics stood in on ${fallbackDays} days)` : verdict;
}

export function backtestTable({ results, outcomes }: SeriesBacktest): string {
  const [{ symbol, days }] = results;
  const rows = results.map((result) => [
    result.model,
    percentText(result.level),
    result.side,
    String(result.exceedances),
    (result.days * (1 - result.level)).toFixed(1),
    ...[result.tests.uc, result.tests.ind, result.tests.cc].map(({ pValue }) => pValueText(pValue)),
    result.scores.fz0?.toFixed(4) ?? '–',
    verdictOn(result),
  ]);
  return `${symbol}: ${days} days, ${outcomes[0].date} to ${outcomes[outcomes.length - 1].date}\n${tableText(HEADINGS, rows)}`;
}
