// The result of a book's backtest, for the terminal, JSON, CSV and the report.
import type { BookOutcomeEvent, BookForecastEvent, ContributionsEvent } from '../../books/events.js';
import type { Report } from '../../evaluation/report.js';

export type BookPeriod = Pick<BookOutcomeEvent, 'model' | 'date' | 'profit' | 'pit' | 'risk'>;

export interface BookBacktest {
  readonly book: string;
  /** With the book's name as its symbol, and its loss as the long side. */
  readonly report: Report;
  readonly outcomes: readonly BookOutcomeEvent[];
  /** Empty unless the horizon is more than a day. The periods do not overlap. */
  readonly horizonOutcomes: readonly BookPeriod[];
  readonly coverage: { readonly least: number; readonly mean: number };
  /** For the day after the last. */
  readonly forecast: BookForecastEvent;
  readonly positions: ContributionsEvent['positions'];
}

export function partlyCoveredDays({ outcomes }: BookBacktest): BookOutcomeEvent[] {
  return outcomes.filter(({ coverage }) => coverage < 1);
}

/** What `backtest --json` prints. */
export function withBooks(symbols: Report, backtests: readonly BookBacktest[]): object {
  if (backtests.length === 0) return symbols;
  const results = backtests.flatMap(({ report, coverage }) =>
    report.results.map(({ symbol: book, ...rest }) => ({ book, ...rest, side: 'loss', coverage })),
  );
  const distributions = backtests.flatMap(({ report }) =>
    report.distributions.map(({ symbol: book, ...rest }) => ({ book, ...rest })),
  );
  return {
    ...symbols,
    results: [...symbols.results, ...results],
    distributions: [...symbols.distributions, ...distributions],
    books: backtests.map(({ forecast, positions }) => {
      const { book, model, currency, asOf, gross, net, coverage, scenarios, risk, horizon } = forecast;
      return { book, model, currency, asOf, gross, net, coverage, scenarios, risk, horizon, positions };
    }),
  };
}
