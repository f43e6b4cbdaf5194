// How the models did over all series, levels and sides.
import type { BacktestResult } from '../../evaluation/assess.js';
import type { Report } from '../../evaluation/report.js';
import { mean } from '../../numerics/moments.js';
import { verdictOf, overallFz0, resultsByModel } from '../figures/verdicts.js';
import { countText, fixedText, UNKNOWN, type Tone } from '../view/format.js';
import { html, nameHtml, type Html } from './html.js';
import { sectionId } from './series-section.js';
import { figureCell, tableHtml, textCell } from './tables.js';

function countWith(tone: Tone, results: readonly BacktestResult[]): number {
  return results.filter((result) => verdictOf(result).tone === tone).length;
}

function modelRanking(bySeries: readonly BacktestResult[][][]): Html {
  // A series counts only if every model has a score on it, or the means would be of different things.
  const scores = bySeries
    .map((byModel) => byModel.map(overallFz0))
    .filter((row) => row.every(Number.isFinite));
  const standings = bySeries[0]
    .map(([{ model }], i) => ({
      model,
      fz0: mean(scores.map((row) => row[i])),
      wins: scores.filter((row) => row[i] === Math.min(...row)).length,
      results: bySeries.flatMap((byModel) => byModel[i]),
    }))
    .sort((a, b) => a.fz0 - b.fz0);
  const hasSeveral = bySeries.length > 1;
  const rows = standings.map(({ model, fz0, wins, results }, place) => ({
    head: nameHtml(model),
    cells: [
      fixedText(fz0, 4),
      scores.length === 0 ? UNKNOWN : place === 0 ? 'best' : `+${fixedText(fz0 - standings[0].fz0, 4)}`,
      ...(hasSeveral ? [`${wins} of ${scores.length}`] : []),
      `${countText(countWith('good', results))} of ${countText(results.length)}`,
    ].map((text) => figureCell(text)),
  }));
  const headings = ['Model', 'Mean FZ0', 'Behind', ...(hasSeveral ? ['Best on series'] : []), 'Verdicts ok'];
  const leftOut = bySeries.length - scores.length;
  return html`<h3>Model ranking</h3>
    <p class="note">
      By FZ0 loss over every level and side; lower is better. A small gap may be chance: see "Among the best"
      below. ${leftOut > 0 && `FZ0 leaves out ${leftOut} series on which a model's ES was not always a loss.`}
    </p>
    ${tableHtml(headings, rows)}`;
}

function faultCell(results: readonly BacktestResult[]): Html {
  const [faulted, untold] = [countWith('bad', results), countWith('warn', results)];
  const note = results[0].fallbackDays !== undefined && html`<small>RiskMetrics stood in</small>`;
  const ofAll = (count: number): string => `${count} of ${results.length}`;
  if (faulted > 0)
    return textCell([`${ofAll(faulted)} faulted`, note], 2 * faulted >= results.length ? 'bad' : 'warn');
  return untold > 0 ? textCell([`${ofAll(untold)} too short`, note]) : textCell(['ok', note], 'good');
}

function seriesIndex(bySeries: readonly BacktestResult[][][]): Html {
  const rows = bySeries.map((byModel, i) => ({
    head: html`<a href="#${sectionId(i)}">${nameHtml(byModel[0][0].symbol)}</a>`,
    cells: byModel.map(faultCell),
  }));
  return html`<h3>Verdicts by series</h3>
    <p class="note">
      Over every level and side; red from half. Chance alone faults a correct model on up to about one verdict
      in six.
    </p>
    ${tableHtml(['Series', ...bySeries[0].map(([{ model }]) => nameHtml(model))], rows, 'matrix')}`;
}

/** Nothing, for one model on one series. */
export function overview(reports: readonly Report[], sample: string): Html {
  const bySeries = reports.map(resultsByModel);
  const parts = [
    bySeries[0].length > 1 && modelRanking(bySeries),
    bySeries.length > 1 && seriesIndex(bySeries),
  ];
  if (!parts.some(Boolean)) return html``;
  return html`<section id="summary" class="${bySeries.length > 1 && 'long-overview'}">
    <h2>Summary, ${sample}</h2>
    ${parts}
  </section>`;
}
