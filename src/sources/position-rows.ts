import { InputError } from '../errors.js';
import type { Fields } from '../market/fields.js';
import { displayName } from './files/paths.js';
import { readTable, type TableOptions } from './files/csv/table.js';

export interface PositionRow {
  /** Where it stands, for a message. */
  readonly place: string;
  readonly fields: Fields;
}

const AMOUNTS = ['value', 'quantity'];
const EXPECTED = 'the columns book, symbol, and value or quantity';

export async function positionRows(path: string, options: TableOptions): Promise<PositionRow[]> {
  const name = displayName(path);
  const table = await readTable(
    path,
    { needed: ['book', 'symbol'], optional: AMOUNTS, expected: EXPECTED },
    options,
  );
  if (!AMOUNTS.some((column) => table.names.includes(column)))
    throw new InputError(`${name}: it needs ${EXPECTED}`);
  if (table.rows.length === 0) throw new InputError(`${name}: it holds no positions`);
  const { read } = table.numbers(...AMOUNTS);
  // What is no number stays as text, for the message to quote.
  const amountIn = (cell: string | undefined): unknown => (Number.isNaN(read(cell)) ? cell : read(cell));
  return table.rows.map(({ line, cells }) => ({
    place: `${name}:${line}`,
    fields: { ...cells, value: amountIn(cells.value), quantity: amountIn(cells.quantity) },
  }));
}
