import type { BacktestResult } from '../../evaluation/assess.js';
import { atLimit } from '../../evaluation/outcomes.js';
import type { Report } from '../../evaluation/report.js';
import { rejects } from '../../evaluation/result.js';
import { confidenceSetTest, resultsByLimit } from '../figures/verdicts.js';
import { fixedText, limitText, ZONE_TONES, pValueText, type PValue } from '../view/format.js';
import { html, nameHtml, type Html } from './html.js';
import { figureCell, pValueCell, tableHtml } from './tables.js';

const TESTS = [
  ['binomial', 'Count'],
  ['ind', 'Independence'],
  ['cc', 'Both'],
  ['mcNeilFrey', 'ES'],
] as const;

function pValueOf(title: string): Html {
  return html`${title}<small>p-value</small>`;
}

export const TEST_HEADINGS = ['Basel zone', ...TESTS.map(([, title]) => pValueOf(title))];

export function testCells({ tests }: BacktestResult): Html[] {
  return [
    figureCell(html`<span class="badge ${ZONE_TONES[tests.basel.zone]}">${tests.basel.zone}</span>`),
    ...TESTS.map(([name]) => pValueCell(tests[name])),
  ];
}

function confidenceSetCell(test: PValue | undefined): Html {
  return test && rejects(test)
    ? figureCell(`clearly outscored, ${pValueText(test)}`, 'warn')
    : pValueCell(test);
}

function rankingTable(results: readonly BacktestResult[], report: Report): Html {
  const comparison = atLimit(results[0], report.comparisons);
  const placeOf = ({ model }: BacktestResult): number =>
    comparison?.ranking.findIndex((ranked) => ranked.model === model) ?? 0;
  const rows = results
    .toSorted((a, b) => placeOf(a) - placeOf(b))
    .map((result) => ({
      head: nameHtml(result.model),
      cells: [
        figureCell(fixedText(result.scores.fz0, 4)),
        ...(comparison ? [confidenceSetCell(confidenceSetTest(result, report))] : []),
        ...testCells(result),
      ],
    }));
  const headings = [
    comparison
      ? html`Model<small>best first${comparison.score === 'pinball' && ', by pinball loss'}</small>`
      : 'Model',
    html`FZ0<small>lower is better</small>`,
    ...(comparison ? [pValueOf('Among the best')] : []),
    ...TEST_HEADINGS,
  ];
  return tableHtml(headings, rows);
}

/** A table for each level and side. The first shows until the reader chooses another. */
export function limitRankings(report: Report): Html[] {
  return resultsByLimit(report).map((results, i) => {
    const [limit] = results;
    return html`<div class="whole" data-limit="${i}" ${i > 0 && 'hidden'}>
      <h3>
        ${results.length > 1 ? 'Ranking and tests' : 'Tests'} at
        ${limitText(limit)}${limit.horizon && `, over ${limit.horizon} days`}
      </h3>
      ${rankingTable(results, report)}
    </div>`;
  });
}
