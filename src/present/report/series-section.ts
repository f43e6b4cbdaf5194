import { atHorizon, type Report } from '../../evaluation/report.js';
import { formatDay, type Day } from '../../market/time.js';
import { countOf, limitText } from '../view/format.js';
import { horizonPart } from './horizon-part.js';
import { html, nameHtml, type Html } from './html.js';
import { limitRankings } from './limit-ranking.js';
import { packedText, type Paths } from './paths.js';
import { pitPanels } from './pit-panels.js';
import { verdictMatrix } from './verdicts.js';

export const PIT_NOTE = html`<p class="note">
  For a correct model about 19 bars in 20 end inside the blue band. Those that do not are red.
</p>`;

export function chartHolder(paths: Paths): Html {
  return html`<div class="chart" data-paths="${packedText(paths)}">
    <noscript>This chart needs JavaScript.</noscript>
  </div>`;
}

export function spanText(days: readonly Day[]): string {
  return `${formatDay(days[0])} to ${formatDay(days[days.length - 1])}`;
}

/** By position, so that no symbol is ever part of an address. */
export function sectionId(index: number): string {
  return `series-${index + 1}`;
}

/** `sample` says which days these are. It is repeated, so that a page that is printed alone still says so. */
export function seriesSection(index: number, whole: Report, paths: Paths, sample: string, horizon = 1): Html {
  const report = atHorizon(whole, 1);
  const limitNames = paths.models[0].limits.map(
    (limit, i) => html`<span data-limit="${i}" ${i > 0 && 'hidden'}>${limitText(limit)}</span>`,
  );
  return html`<section class="series" id="${sectionId(index)}">
    <h2>${nameHtml(report.results[0].symbol)}</h2>
    <p class="muted">${countOf(paths.days.length, `${sample} day`)}, ${spanText(paths.days)}</p>
    <h3>${horizon > 1 ? 'One-day verdicts' : 'Verdicts'} and exceedances, ${sample}</h3>
    ${verdictMatrix(report)} ${limitRankings(report)}
    <div class="whole">
      <h3>
        Returns against one-day VaR and ES at ${limitNames}, ${sample}: <bdi class="charted-model"></bdi>
      </h3>
      ${chartHolder(paths)}
    </div>
    <h3>PIT histogram and correlograms of ${nameHtml(report.results[0].symbol)}, ${sample}</h3>
    ${PIT_NOTE} ${pitPanels(report.distributions)}
    ${horizon > 1 && horizonPart(whole, horizon, (ahead) => [verdictMatrix(ahead), limitRankings(ahead)])}
  </section>`;
}
