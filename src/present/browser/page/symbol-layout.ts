import { isBreach } from '../../view/api.js';
import { UNKNOWN } from '../../view/format.js';
import type { TableLayout } from '../common/live-table.js';
import {
  gaugeCell,
  lossCell,
  priceText,
  recordCell,
  riskText,
  usedText,
  statusCell,
  symbolFlags,
  type ShownRow,
} from './cells.js';

/** A column whose class is `wide`, `medium` or `small` is dropped, in that order, as the window narrows. */
export const SYMBOL_LAYOUT: TableLayout<ShownRow> = {
  name: { heading: 'Symbol', className: 'text', sort: 'symbol' },
  nameOf: ({ symbol }) => symbol,
  classOf: ({ beyond }) => (isBreach(beyond) ? 'breached' : ''),
  columns: [
    {
      heading: 'Status',
      className: 'text flags',
      sort: 'crossed',
      cell: (row) => statusCell(row, symbolFlags(row)),
    },
    { heading: 'VaR used', note: 'loss ÷ VaR', sort: 'varUsed', cell: (row) => gaugeCell(row.varUsed) },
    { heading: 'Loss', note: 'since last close', sort: 'loss', cell: (row) => [lossCell(row)] },
    { heading: 'VaR', sort: 'var', cell: (row) => [riskText(row.var, row)] },
    { heading: 'ES', className: 'small', sort: 'es', cell: (row) => [riskText(row.es, row)] },
    { heading: 'Price', note: 'latest', className: 'wide', cell: (row) => [priceText(row.price)] },
    { heading: 'Limit', note: 'price at VaR', className: 'wide', cell: (row) => [priceText(row.limitPrice)] },
    { heading: 'Last close', className: 'past', sort: 'asOf', cell: (row) => [row.asOf ?? UNKNOWN] },
    {
      heading: 'That day',
      note: 'VaR used',
      className: 'medium',
      sort: 'lastVarUsed',
      cell: (row) => [usedText(row.lastVarUsed)],
    },
    {
      heading: 'Breaches',
      note: 'in days, Basel zone',
      className: 'medium',
      sort: 'exceedances',
      cell: recordCell,
    },
  ],
};
