import { atHorizon, type Report } from '../../evaluation/report.js';
import { countOf } from '../view/format.js';
import { html, type Content, type Html } from './html.js';

/** Framed and headed on its own, so that no verdict over several days is taken for a daily one. */
export function horizonPart(whole: Report, horizon: number, tables: (report: Report) => Content): Html {
  const report = atHorizon(whole, horizon);
  const periods = report.results.at(0)?.days ?? 0;
  return html`<div class="horizon">
    <h3>${horizon}-day VaR and ES: verdicts and exceedances</h3>
    <p class="note">
      ${
        periods === 0
          ? `No period of ${horizon} days could be scored.`
          : `On ${countOf(periods, 'period')} of ${horizon} days, which do not overlap. They are fewer than the days, so these tests find only larger faults.`
      }
    </p>
    ${periods > 0 && tables(report)}
  </div>`;
}
