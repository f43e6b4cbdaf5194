// A book's last forecast, and each position's part in it.
import type { BookForecastEvent, ContributionsEvent } from '../../books/events.js';
import type { BookRisk } from '../../books/state.js';
import { listedPositions } from '../figures/positions.js';
import { countOf, levelText } from '../view/format.js';
import { coverageText, moneyFormat, type MoneyFormat } from '../view/money.js';
import { esShareText, LEFT_OUT_TEXTS, type PositionRow } from '../view/positions.js';
import { html, nameHtml, type Html } from './html.js';
import { figureCell, tableHtml, type Row } from './tables.js';

/** Of those left out, and again of the others, so that neither kind can crowd out the other. */
const MOST_LISTED_POSITIONS = 25;

function riskTable({ risk, horizon }: BookForecastEvent, money: MoneyFormat): Html {
  const cellsOf = (figure: BookRisk): Html[] =>
    [figure.var, figure.es].map((amount) =>
      figure.tooFewScenarios
        ? figureCell(html`${money(amount)}<small>too low: too few scenarios</small>`, 'warn')
        : figureCell(money(amount)),
    );
  const rows = risk.map((figure, i) => ({
    head: levelText(figure.level),
    cells: [
      ...cellsOf(figure),
      figureCell(money(figure.diversification)),
      ...(horizon ? cellsOf(horizon.risk[i]) : []),
    ],
  }));
  const ahead = horizon ? [`${horizon.days}-day VaR`, `${horizon.days}-day ES`] : [];
  return tableHtml(['Level', 'One-day VaR', 'One-day ES', 'Diversification benefit', ...ahead], rows);
}

function positionRows(group: readonly PositionRow[], bookEs: number | null, money: MoneyFormat): Row[] {
  const cellsOf = (value: number | null, es: number | null, reason: string | null): Html[] => [
    figureCell(money(value)),
    reason === null ? figureCell(money(es)) : figureCell(reason, 'warn'),
    figureCell(esShareText(es, bookEs)),
  ];
  const rows = group.slice(0, MOST_LISTED_POSITIONS).map(({ symbol, value, es, leftOut }): Row => ({
    head: nameHtml(symbol),
    cells: cellsOf(value, es, leftOut && `left out: ${LEFT_OUT_TEXTS[leftOut]}`),
  }));
  const rest = group.slice(MOST_LISTED_POSITIONS);
  if (rest.length === 0) return rows;
  const total = (name: 'value' | 'es'): number | null =>
    rest.some((row) => row[name] === null) ? null : rest.reduce((sum, row) => sum + (row[name] ?? 0), 0);
  const cells = cellsOf(total('value'), total('es'), rest[0].leftOut && 'left out');
  return [...rows, { head: html`<i>${countOf(rest.length, 'other')}</i>`, cells }];
}

function positionTable(listed: readonly PositionRow[], bookEs: number | null, money: MoneyFormat): Html {
  const groups = [listed.filter(({ leftOut }) => leftOut), listed.filter(({ leftOut }) => !leftOut)];
  return tableHtml(
    ['Position', 'Value', 'Part of ES', 'Share'],
    groups.flatMap((group) => positionRows(group, bookEs, money)),
  );
}

export function bookForecast(forecast: BookForecastEvent, positions: ContributionsEvent['positions']): Html {
  const { asOf, gross, net, coverage, scenarios, risk } = forecast;
  const money = moneyFormat(risk.at(0)?.var);
  const byLevel = risk.map(
    ({ level, es }, i) =>
      html`<div class="positions" data-level="${i}" ${i > 0 && 'hidden'}>
        <h3>Contributions to one-day ES at ${levelText(level)}, after ${asOf}</h3>
        ${positionTable(listedPositions(positions, i), es, money)}
      </div>`,
  );
  return html`<div class="whole outlook">
      <h3>Forecast after ${asOf}</h3>
      <p class="${coverage < 1 && 'banner warn'}">
        Gross value ${money(gross)}, net ${money(net)}. The figures cover ${coverage < 1 && 'only'}
        ${coverageText(coverage)} of the gross value, with ${countOf(scenarios, 'scenario')}.
      </p>
      ${risk.length > 0 ? riskTable(forecast, money) : positionTable(listedPositions(positions, 0), null, money)}
    </div>
    ${byLevel}`;
}
