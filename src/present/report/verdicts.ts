import type { BacktestResult } from '../../evaluation/assess.js';
import type { Report } from '../../evaluation/report.js';
import { verdictOf, dueText, resultsByModel, periodName } from '../figures/verdicts.js';
import { countOf, countText, limitText } from '../view/format.js';
import { html, nameHtml, type Html } from './html.js';
import { tableHtml, textCell } from './tables.js';

export function verdictCell(result: BacktestResult): Html {
  const { text, tone } = verdictOf(result);
  return textCell(
    html`<b>${text}</b><small>${countText(result.exceedances)} seen, ${dueText(result)} due</small>`,
    tone,
  );
}

/** Every model at every level and side, so that no choice of the reader's hides a fault. */
export function verdictMatrix(report: Report): Html {
  const byModel = resultsByModel(report);
  const rows = byModel.map((results) => {
    const [{ model, fallbackDays = 0 }] = results;
    const note =
      fallbackDays > 0 &&
      html`<small class="warn"
        >RiskMetrics stood in on ${countOf(fallbackDays, periodName(results[0]))}</small
      >`;
    return { head: [nameHtml(model), note], cells: results.map(verdictCell) };
  });
  return tableHtml(['Model', ...byModel[0].map(limitText)], rows, 'matrix');
}
