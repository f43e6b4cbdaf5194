// A book's backtest as text and as JSON.
import type { BookBacktest } from '../../pipelines/book-backtest.js';
import type { Report } from '../evaluation/report.js';
import { listedPositions } from '../present/report/book-outlook.js';
import { coverageText } from '../present/view/money.js';
import { reportText } from '../present/terminal/backtest-table.js';
import { percentText, tableText } from '../present/terminal/table.js';

const MOST_LISTED_POSITIONS = 20;

/** Whole units, unless that would hide a small book's figures. */
function moneyText(amount: number, gross: number): string {
  const digits = gross < 1000 ? 4 : gross < 100_000 ? 2 : 0;
  return amount.toLocaleString('en-US', { minimumFractionDigits: digits, maximumFractionDigits: digits });
}

function outlookText({ forecast, positions }: BookBacktest): string[] {
  const { asOf, gross, net, currency, coverage, scenarios, risk, horizon } = forecast;
  const money = (amount: number | null | undefined): string =>
    typeof amount === 'number' ? moneyText(amount, gross) : '–';
  const heading = `After ${asOf}: gross ${money(gross)}, net ${money(net)}${currency ? ` ${currency}` : ''}; ${scenarios} scenarios cover ${coverageText(coverage)} of it`;
  if (risk.length === 0) return [heading];
  const listed = listedPositions(positions, 0).slice(0, MOST_LISTED_POSITIONS);
  return [
    heading,
    tableText(
      [
        'level',
        'VaR',
        'ES',
        'diversification',
        ...(horizon ? ['VaR', 'ES'].map((name) => `${horizon.days}-day ${name}`) : []),
      ],
      risk.map((figure, i) => [
        percentText(figure.level) + (figure.tooFewScenarios ? ' (too few scenarios)' : ''),
        ...[
          figure.var,
          figure.es,
          figure.diversification,
          ...(horizon ? [horizon.risk[i].var, horizon.risk[i].es] : []),
        ].map(money),
      ]),
    ),
    tableText(
      ['position', 'value', `part of ${percentText(risk[0].level)} ES`],
      listed.map(({ symbol, value, es, leftOut }) => [
        symbol,
        money(value),
        leftOut ? `left out: ${leftOut}` : money(es),
      ]),
    ),
    ...(positions.length > listed.length
      ? [`And ${positions.length - listed.length} more, which --json has.`]
      : []),
  ];
}

export function bookText(backtest: BookBacktest, withDetails = false): string {
  const { book, report, outcomes, coverage } = backtest;
  const span = { from: outcomes[0].date, to: outcomes[outcomes.length - 1].date };
  const partial = outcomes.filter((outcome) => outcome.coverage < 1).length;
  const named = {
    ...report,
    results: report.results.map((result) => ({ ...result, symbol: `Book ${book}` })),
  };
  return [
    reportText(named, span, withDetails, 'loss'),
    ...(partial > 0
      ? [
          `On ${partial} of the days only a part of the book was covered, as little as ${coverageText(coverage.least)}.`,
        ]
      : []),
    ...outlookText(backtest),
  ].join('\n');
}

/** What `--json` prints. */
export function withBooks(symbols: Report, backtests: readonly BookBacktest[]): object {
  if (backtests.length === 0) return symbols;
  const added = {
    results: backtests.flatMap(({ report, coverage }) =>
      report.results.map(({ symbol: book, ...rest }) => ({ book, ...rest, side: 'loss', coverage })),
    ),
    distributions: backtests.flatMap(({ report }) =>
      report.distributions.map(({ symbol: book, ...rest }) => ({ book, ...rest })),
    ),
    books: backtests.map(({ forecast, positions }) => {
      const { book, model, currency, asOf, gross, net, coverage, scenarios, risk, horizon } = forecast;
      return { book, model, currency, asOf, gross, net, coverage, scenarios, risk, horizon, positions };
    }),
  };
  return {
    ...symbols,
    results: [...symbols.results, ...added.results],
    distributions: [...symbols.distributions, ...added.distributions],
    books: added.books,
  };
}
