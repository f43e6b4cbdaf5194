import type { OutcomeEvent } from '../../engine/events.js';
import { atHorizon, type Report } from '../../evaluation/report.js';
import type { Settings } from '../../settings/definitions.js';
import { primaryModelOf } from '../../settings/rules.js';
import type { BookBacktest } from '../figures/book-backtest.js';
import { countOf } from '../view/format.js';
import { bookSection, unscoredBookSection } from './book-section.js';
import { reportDocument } from './document.js';
import { html, type Html } from './html.js';
import { overview } from './overview.js';
import { pathsOf } from './paths.js';
import { seriesSection } from './series-section.js';

const SAMPLE = 'out-of-sample';

/** Takes each series as it finishes, so that no series' events are kept. */
export class BacktestHtml {
  private readonly reports: Report[] = [];
  private readonly sections: Html[] = [];
  private readonly bookSections: Html[] = [];

  constructor(private readonly settings: Settings) {}

  add(report: Report, outcomes: readonly OutcomeEvent[]): void {
    const paths = pathsOf(this.settings.models, outcomes);
    this.sections.push(seriesSection(this.reports.length, report, paths, SAMPLE, this.settings.horizon));
    this.reports.push(atHorizon(report, 1));
  }

  /** One that could not be scored is named too, so that the report does not pass for that of all books. */
  addBook(name: string, book: BookBacktest | undefined): void {
    this.bookSections.push(
      book ? bookSection(book, this.settings.horizon, SAMPLE) : unscoredBookSection(name),
    );
  }

  text(): Promise<string> {
    const { reports, settings, bookSections } = this;
    const hasBooks = bookSections.length > 0;
    const series = reports.length === 1 ? reports[0].results[0].symbol : `${reports.length} series`;
    const summarised = settings.horizon > 1 ? `one-day, ${SAMPLE}` : SAMPLE;
    return reportDocument({
      title: `Backtest of ${hasBooks ? `${countOf(bookSections.length, 'book')} and ` : ''}${series}`,
      lead: html`<p class="banner">
        <b>Out-of-sample.</b> Each day's forecast uses only the days before it. Models are fitted on
        ${countOf(settings.window, 'return')}, and again every ${countOf(settings.refitEvery, 'return')}. The
        seed is ${settings.seed}.
      </p>`,
      sections: [bookSections, overview(reports, summarised), this.sections],
      hasBooks,
      report: reports[0],
      chartedModel: primaryModelOf(settings),
    });
  }
}
