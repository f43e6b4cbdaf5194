import type { BacktestResult } from '../../evaluation/assess.js';
import { dueExceedances } from '../../evaluation/record.js';
import type { Report } from '../../evaluation/report.js';
import { faultsOf } from '../../evaluation/verdict.js';
import { countOf, countText, fixedText, limitText } from '../view/format.js';
import { html, nameHtml, type Html } from './html.js';
import { tableHtml, textCell, type Tone } from './tables.js';

export interface Verdict {
  readonly text: string;
  readonly tone: Tone;
}

function stepOf({ horizon }: BacktestResult): string {
  return horizon === undefined ? 'day' : 'period';
}

export function verdictOf(result: BacktestResult): Verdict {
  const faults = faultsOf(result, result.level);
  if (faults.length > 0) return { text: faults.join(', '), tone: 'bad' };
  return result.tests.uc.tooShort
    ? { text: `too few ${stepOf(result)}s to tell`, tone: 'warn' }
    : { text: 'ok', tone: 'good' };
}

export function resultsByModel({ results }: Report): BacktestResult[][] {
  const models = new Set(results.map(({ model }) => model));
  return [...models].map((name) => results.filter(({ model }) => model === name));
}

export function verdictCell(result: BacktestResult): Html {
  const { text, tone } = verdictOf(result);
  const due = fixedText(dueExceedances(result.days, result.level), 1);
  return textCell(html`<b>${text}</b><small>${countText(result.exceedances)} seen, ${due} due</small>`, tone);
}

/** Every model at every level and side, so that no choice of the reader's hides a fault. */
export function verdictMatrix(report: Report): Html {
  const byModel = resultsByModel(report);
  const rows = byModel.map((results) => {
    const [{ model, fallbackDays = 0 }] = results;
    const note =
      fallbackDays > 0 &&
      html`<small class="warn">RiskMetrics stood in on ${countOf(fallbackDays, stepOf(results[0]))}</small>`;
    return { head: [nameHtml(model), note], cells: results.map(verdictCell) };
  });
  return tableHtml(['Model', ...byModel[0].map(limitText)], rows, 'matrix');
}
