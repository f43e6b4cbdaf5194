import { isBreach } from '../../view/api.js';
import type { BookRow } from '../../view/book-api.js';
import { UNKNOWN } from '../../view/format.js';
import { esShareText, LEFT_OUT_TEXTS, type PositionRow } from '../../view/positions.js';
import type { Content } from '../common/dom.js';
import type { TableLayout } from '../common/live-table.js';
import {
  amountText,
  bookFlags,
  coverageCell,
  currentCell,
  isOverLimit,
  limitCell,
  profitCell,
  type ShownBook,
} from './book-cells.js';
import { badge, gaugeCell, recordCell, statusCell } from './cells.js';

export const BOOK_LAYOUT: TableLayout<ShownBook> = {
  name: { heading: 'Book', className: 'text', sort: 'book' },
  nameOf: ({ book }) => book,
  classOf: (row) => (isBreach(row.beyond) || isOverLimit(row) ? 'breached' : ''),
  columns: [
    { heading: 'Status', className: 'text flags', cell: (row) => statusCell(row, bookFlags(row)) },
    { heading: 'VaR used', note: 'loss ÷ VaR', sort: 'varUsed', cell: (row) => gaugeCell(row.varUsed) },
    { heading: 'Profit', note: 'since close', cell: profitCell },
    { heading: 'VaR', cell: (row) => [amountText(row.var, row)] },
    { heading: 'ES', className: 'medium', cell: (row) => [amountText(row.es, row)] },
    {
      heading: 'Currency',
      className: 'text currency',
      cell: (row) => [row.currency ?? UNKNOWN],
    },
    { heading: 'Covers', note: 'of gross', className: 'wide', sort: 'coverage', cell: coverageCell },
    { heading: 'VaR now', note: 'positions now', className: 'medium current', cell: currentCell },
    { heading: 'Limit used', note: 'by VaR now', className: 'limit', sort: 'limitUsed', cell: limitCell },
    { heading: 'Last close', className: 'past', cell: (row) => [row.asOf ?? UNKNOWN] },
    {
      heading: 'Breaches',
      note: 'Basel zone',
      className: 'wide',
      sort: 'exceedances',
      cell: recordCell,
    },
  ],
};

interface ShownPosition extends PositionRow {
  readonly book: BookRow;
}

function partCell({ es, leftOut, incomplete, book }: ShownPosition): Content[] {
  if (incomplete) return [badge('partial', 'incomplete'), ` ${amountText(es, book)}`];
  return [leftOut === null ? amountText(es, book) : badge('partial', LEFT_OUT_TEXTS[leftOut])];
}

export const POSITION_LAYOUT: TableLayout<ShownPosition> = {
  name: { heading: 'Position', className: 'text' },
  nameOf: ({ symbol }) => symbol,
  classOf: () => '',
  columns: [
    { heading: 'Value', cell: ({ value, book }) => [amountText(value, book)] },
    { heading: 'Part of ES', cell: partCell },
    { heading: 'Share', cell: ({ es, leftOut, book }) => [leftOut ? 'left out' : esShareText(es, book.es)] },
  ],
};
