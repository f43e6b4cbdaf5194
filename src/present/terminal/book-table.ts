// A book's backtest as text.
import { partlyCoveredDays, type BookBacktest } from '../figures/book-backtest.js';
import { listedPositions } from '../figures/positions.js';
import { shortPercentText } from '../view/format.js';
import { coverageText, moneyFormat, type MoneyFormat } from '../view/money.js';
import { reportText } from './backtest-table.js';
import { tableText } from './table.js';

const MOST_LISTED_POSITIONS = 20;

function forecastLines({ forecast, positions }: BookBacktest): string[] {
  const { asOf, gross, net, currency, coverage, scenarios, risk, horizon } = forecast;
  // A plain hyphen, as in the terminal's other figures, so that scripts can read it.
  const money: MoneyFormat = (amount) => moneyFormat(risk.at(0)?.var)(amount).replace('−', '-');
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
        shortPercentText(figure.level) + (figure.tooFewScenarios ? ' (too few scenarios)' : ''),
        ...[
          figure.var,
          figure.es,
          figure.diversification,
          ...(horizon ? [horizon.risk[i].var, horizon.risk[i].es] : []),
        ].map(money),
      ]),
    ),
    tableText(
      ['position', 'value', `part of ${shortPercentText(risk[0].level)} ES`],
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
  const partial = partlyCoveredDays(backtest).length;
  const named = {
    ...report,
    results: report.results.map((result) => ({ ...result, symbol: `Book ${book}` })),
  };
  return [
    reportText(named, outcomes, withDetails, 'loss'),
    ...(partial > 0
      ? [
          `On ${partial} of the days only a part of the book was covered, as little as ${coverageText(coverage.least)}.`,
        ]
      : []),
    ...forecastLines(backtest),
  ].join('\n');
}
