import { limitUsed, type BookRow } from '../../view/book-api.js';
import { levelText } from '../../view/format.js';
import { coverageText, moneyDecimalsFor, moneyText } from '../../view/money.js';
import { element, type Content } from '../common/dom.js';
import { badge, usedText, standingFlags, type Shown } from './cells.js';

export type ShownBook = Shown<BookRow>;

export function amountText(amount: number | null, row: BookRow): string {
  return moneyText(amount, moneyDecimalsFor(row.var ?? row.current.var));
}

export function isOverLimit({ current }: BookRow): boolean {
  return current.var !== null && current.limit !== null && current.var > current.limit;
}

export function isPartial(coverage: number | null): boolean {
  return coverage !== null && coverage < 1;
}

export function bookFlags(row: ShownBook): Node[] {
  const { coverage, current } = row;
  return [
    ...standingFlags(row),
    isOverLimit(row) ? badge('breach', 'over limit') : current.crossed && badge('bad', 'was over limit'),
    row.var === null && badge('warn', row.asOf === null ? 'no forecast yet' : 'no forecast'),
    row.var !== null && isPartial(coverage) && badge('partial', `covers only ${coverageText(coverage)}`),
    current.changed && badge('', 'positions changed'),
    current.changed &&
      isPartial(current.coverage) &&
      badge('partial', `now covers ${coverageText(current.coverage)}`),
    (row.tooFewScenarios || current.tooFewScenarios) && badge('warn', 'too few scenarios'),
  ].filter((flag) => flag !== false);
}

export function coverageCell({ coverage }: BookRow): Content[] {
  return [isPartial(coverage) ? badge('partial', coverageText(coverage)) : coverageText(coverage)];
}

export function profitCell(row: BookRow): Content[] {
  const text = amountText(row.profit, row);
  return [(row.profit ?? 0) > 0 ? element('span', 'muted', `+${text}`) : text];
}

/** It names its level where that is not the table's. */
export function currentCell(row: ShownBook): Content[] {
  const { var: valueAtRisk, level } = row.current;
  const note =
    valueAtRisk !== null && level !== row.level ? [element('small', '', `at ${levelText(level)}`)] : [];
  return [amountText(valueAtRisk, row), ...note];
}

export function limitCell(row: BookRow): Content[] {
  const { current } = row;
  if (current.limit === null) return [element('span', 'muted', 'none')];
  const used = usedText(limitUsed(current));
  return [
    isOverLimit(row) ? badge('breach', used) : used,
    element('small', '', ` of ${amountText(current.limit, row)}`),
  ];
}
