import type { OutcomeEvent } from '../../engine/events.js';
import type { Report } from '../../evaluation/report.js';
import type { Settings } from '../../settings/definitions.js';
import { primaryModelOf } from '../../settings/rules.js';
import { countOf } from '../../view/format.js';
import { reportDocument } from './document.js';
import { html, type Html } from './html.js';
import { overview } from './overview.js';
import { pathsOfOutcomes } from './paths.js';
import { seriesSection } from './series-section.js';

const SAMPLE = 'out-of-sample';

/** Takes each series as it finishes, so that no series' events are kept. */
export class BacktestHtml {
  private readonly reports: Report[] = [];
  private readonly sections: Html[] = [];

  constructor(private readonly settings: Settings) {}

  add(report: Report, outcomes: readonly OutcomeEvent[]): void {
    const paths = pathsOfOutcomes(outcomes, this.settings.models);
    this.sections.push(seriesSection(this.reports.length, report, paths, SAMPLE));
    this.reports.push(report);
  }

  text(): Promise<string> {
    const { reports, settings } = this;
    return reportDocument({
      title: `Backtest of ${reports.length === 1 ? reports[0].results[0].symbol : `${reports.length} series`}`,
      lead: html`<p class="banner">
        <b>Out-of-sample.</b> Each day's forecast uses only the days before it. Models are fitted on
        ${countOf(settings.window, 'return')}, and again every ${countOf(settings.refitEvery, 'return')}. The
        seed is ${settings.seed}.
      </p>`,
      sections: [overview(reports, SAMPLE), this.sections],
      report: reports[0],
      chartedModel: primaryModelOf(settings),
    });
  }
}
