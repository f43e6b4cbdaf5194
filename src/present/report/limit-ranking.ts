import type { BacktestResult } from '../../evaluation/assess.js';
import type { ComparisonResult, Report } from '../../evaluation/report.js';
import { fixedText, limitText } from '../view/format.js';
import { html, nameHtml, type Html } from './html.js';
import { figureCell, pValueCell, pValueText, tableHtml, toneOfTest, type Tone } from './tables.js';
import { resultsByModel } from './verdicts.js';

const ZONE_TONES: Readonly<Record<string, Tone>> = { green: 'good', amber: 'warn', red: 'bad' };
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

function standingCell({ ranking, tooShort }: ComparisonResult, model: string): Html {
  const own = ranking.find((ranked) => ranked.model === model);
  if (own === undefined) return pValueCell(undefined);
  const test = { pValue: own.pValue, tooShort };
  const isOutscored = toneOfTest(test) === 'bad';
  return figureCell(
    `${isOutscored ? 'clearly outscored, ' : ''}${pValueText(test)}`,
    isOutscored ? 'warn' : '',
  );
}

function rankingTable(results: readonly BacktestResult[], comparison: ComparisonResult | undefined): Html {
  const placeOf = ({ model }: BacktestResult): number =>
    comparison?.ranking.findIndex((ranked) => ranked.model === model) ?? 0;
  const rows = results
    .toSorted((a, b) => placeOf(a) - placeOf(b))
    .map((result) => ({
      head: nameHtml(result.model),
      cells: [
        figureCell(fixedText(result.scores.fz0, 4)),
        ...(comparison ? [standingCell(comparison, result.model)] : []),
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
  const byModel = resultsByModel(report);
  return byModel[0].map((limit, i) => {
    const comparison = report.comparisons.find(
      ({ level, side }) => level === limit.level && side === limit.side,
    );
    const table = rankingTable(
      byModel.map((results) => results[i]),
      comparison,
    );
    return html`<div class="whole" data-limit="${i}" ${i > 0 && 'hidden'}>
      <h3>
        ${comparison ? 'Ranking and tests' : 'Tests'} at
        ${limitText(limit)}${limit.horizon && `, over ${limit.horizon} days`}
      </h3>
      ${table}
    </div>`;
  });
}
