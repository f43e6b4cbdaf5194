import type { BacktestResult } from '../../evaluation/assess.js';
import { atHorizon } from '../../evaluation/report.js';
import { partlyCoveredDays, type BookBacktest } from '../figures/book-backtest.js';
import { countOf, countText, levelText } from '../view/format.js';
import { coverageText } from '../view/money.js';
import { bookForecast } from './book-forecast.js';
import { horizonPart } from './horizon-part.js';
import { html, nameHtml, type Html } from './html.js';
import { TEST_HEADINGS, testCells } from './limit-ranking.js';
import { pathsOf } from './paths.js';
import { pitPanels } from './pit-panels.js';
import { chartHolder, PIT_NOTE, spanText } from './series-section.js';
import { tableHtml } from './tables.js';
import { verdictCell } from './verdicts.js';

/** A book has one model and one side, so one table holds all its verdicts and their tests. */
function verdictTable(results: readonly BacktestResult[]): Html {
  const rows = results.map((result) => ({
    head: levelText(result.level),
    cells: [verdictCell(result), ...testCells(result)],
  }));
  return html`<div class="verdicts">${tableHtml(['Level', 'Verdict', ...TEST_HEADINGS], rows)}</div>`;
}

function coverageNote(book: BookBacktest): Html {
  const { coverage } = book;
  const partial = partlyCoveredDays(book);
  if (partial.length === 0) return html`<p class="coverage">Every day covers the whole book.</p>`;
  return html`<p class="coverage banner warn">
    <b>Only a part of the book was covered on ${countText(partial.length)} of the days</b>, the first on
    ${partial[0].date} and the last on ${partial[partial.length - 1].date}: as little as
    ${coverageText(coverage.least)} of its gross value, and ${coverageText(coverage.mean)} over all days. The
    verdicts say nothing of what was left out.
  </p>`;
}

export function bookSection(book: BookBacktest, horizon: number, sample: string): Html {
  const { report, outcomes, forecast } = book;
  const daily = atHorizon(report, 1);
  const paths = { ...pathsOf([forecast.model], outcomes), isMoney: true } as const;
  const name = nameHtml(book.book);
  const currency = forecast.currency ? nameHtml(forecast.currency) : "the positions' currency";
  const levelNames = daily.results.map(
    ({ level }, i) => html`<span data-level="${i}" ${i > 0 && 'hidden'}>${levelText(level)}</span>`,
  );
  return html`<section class="book">
    <h2>Book ${name}</h2>
    <p class="muted">
      ${countOf(outcomes.length, `${sample} day`)}, ${spanText(paths.days)}, from ${nameHtml(forecast.model)},
      whichever model and side are chosen. Amounts are in ${currency}.
    </p>
    ${coverageNote(book)}
    <h3>One-day verdicts and tests, ${sample}</h3>
    ${verdictTable(daily.results)}
    <div class="whole">
      <h3>Profit against one-day VaR and ES at ${levelNames}, in ${currency}, ${sample}</h3>
      ${chartHolder(paths)}
    </div>
    <h3>PIT histogram and correlograms of book ${name}, ${sample}</h3>
    ${PIT_NOTE} ${pitPanels(daily.distributions, ['0: losses', 'profits: 1'])}
    ${horizon > 1 && horizonPart(report, horizon, (ahead) => verdictTable(ahead.results))}
    ${bookForecast(forecast, book.positions)}
  </section>`;
}

export function unscoredBookSection(book: string): Html {
  return html`<section class="book">
    <h2>Book ${nameHtml(book)}</h2>
    <p class="banner warn">It has no day that could be scored. Check that its symbols are in the files.</p>
  </section>`;
}
