// The PIT's histogram and correlograms, as small charts that need no script.
import type { DistributionResult } from '../../evaluation/report.js';
import type { TestResult } from '../../evaluation/result.js';
import { correlogramsOf } from '../figures/verdicts.js';
import { fixedText, pValueText } from '../view/format.js';
import { html, nameHtml, type Html } from './html.js';
import { toneOfTest } from './tables.js';

const NORMAL_95 = 1.96;
const FRAME = { left: 34, right: 198, top: 6, bottom: 66 };

type Range = readonly [low: number, high: number];

interface Panel {
  readonly title: string;
  readonly test: TestResult;
  readonly values: readonly number[];
  readonly range: Range;
  /** Where 95% of the bars of a correct model end. */
  readonly band: Range;
  readonly decimals: number;
  readonly ends: readonly [string, string];
}

function barsSvg({ title, values, range: [low, high], band, decimals, ends }: Panel): Html {
  const { left, right, top, bottom } = FRAME;
  const y = (value: number): number =>
    Number((bottom - ((bottom - top) * (Math.max(low, value) - low)) / (high - low)).toFixed(1));
  const x = (bar: number): string => (left + ((right - left) * (bar + 0.5)) / values.length).toFixed(1);
  const path = (isOutside: boolean): string[] =>
    values.flatMap((value, bar) =>
      (value < band[0] || value > band[1]) === isOutside ? [`M${x(bar)} ${y(0)}V${y(value)}`] : [],
    );
  const labels = [low, high].map(
    (value) =>
      html`<text x="${left - 4}" y="${y(value) + 3}" text-anchor="end">${fixedText(value, decimals)}</text>`,
  );
  return html`<svg viewBox="0 0 200 80" role="img" aria-label="${title}">
    <path class="band" d="M${left} ${y(band[0])}H${right}V${y(band[1])}H${left}z" />
    <path class="bars" d="${path(false)}" />
    <path class="bars outside" d="${path(true)}" />
    <path class="base" d="M${left} ${y(0)}H${right}" />
    ${labels}
    <text x="${left}" y="78">${ends[0]}</text>
    <text x="${right}" y="78" text-anchor="end">${ends[1]}</text>
  </svg>`;
}

function panelHtml(panel: Panel): Html {
  const { title, test, values } = panel;
  if (values.length === 0)
    return html`<figure><figcaption>${title}: too few days, or no variation</figcaption></figure>`;
  const pValue = `p ${test.pValue < 0.001 ? '' : '= '}${pValueText(test)}`;
  return html`<figure>
    <figcaption>${title}, <span class="${toneOfTest(test)}">${pValue}</span></figcaption>
    ${barsSvg(panel)}
  </figure>`;
}

/** All models have the same scales, so that they can be compared by eye. */
export function pitPanels(
  distributions: readonly DistributionResult[],
  ends: Panel['ends'] = ['0: falls', 'rises: 1'],
): Html[] {
  const [{ days, tests: first }] = distributions;
  const bins = first.pitHistogram.counts.length;
  const due = days / bins;
  const countMargin = NORMAL_95 * Math.sqrt(due * (1 - 1 / bins));
  const mostCount = Math.max(
    due + countMargin,
    ...distributions.flatMap(({ tests }) => tests.pitHistogram.counts),
  );
  const margin = NORMAL_95 / Math.sqrt(days);
  const correlations = distributions
    .flatMap(correlogramsOf)
    .flatMap(({ autocorrelations }) => autocorrelations);
  const reach = Math.ceil(100 * Math.max(margin, ...correlations.map(Math.abs))) / 100;

  return distributions.map((distribution) => {
    const { model, tests } = distribution;
    const histogram: Panel = {
      title: 'Histogram',
      test: tests.pitHistogram,
      values: tests.pitHistogram.counts,
      range: [0, Math.ceil(mostCount)],
      band: [due - countMargin, due + countMargin],
      decimals: 0,
      ends,
    };
    const correlograms = correlogramsOf(distribution).map((test, i): Panel => ({
      title: `Power ${i + 1}`,
      test,
      values: test.autocorrelations,
      range: [-reach, reach],
      band: [-margin, margin],
      decimals: 2,
      ends: ['lag 1', String(test.autocorrelations.length)],
    }));
    return html`<div class="whole">
      <h4>${nameHtml(model)}</h4>
      <div class="panels">${[histogram, ...correlograms].map(panelHtml)}</div>
    </div>`;
  });
}
