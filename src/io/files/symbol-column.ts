// Whether a column of a less usual name, such as `name`, holds the symbol.
import { shown } from '../../market/fields.js';
import { lineError } from './paths.js';
import type { StampCell } from './stamp-columns.js';
import type { Sample } from './survey.js';

export function symbolColumnOf({ source, layout, rows }: Sample, stampCell: StampCell): number | undefined {
  const { keys, possibleSymbol: column, names } = layout;
  if (keys.symbol !== undefined || column === undefined) return keys.symbol;
  const symbols = new Set(rows.map(({ cells }) => cells[column]));
  if (symbols.size < 2) return undefined;
  if (layout.isOwn && layout.kind === 'ticks') return column;
  const stamps = new Set(rows.map(({ cells }) => stampCell(cells)));
  const pairs = new Set(rows.map(({ cells }) => `${cells[column]},${stampCell(cells)}`));
  // A row number tells rows apart too, but never comes again.
  const comesAgain = symbols.size < rows.length;
  if (pairs.size > stamps.size && comesAgain) return column;
  // Two symbols' days would clash and be refused, but their ticks would just be mixed.
  if (layout.kind !== 'ticks' || !comesAgain) return undefined;
  const problem = `the column ${shown(names[column])} may hold symbols; call it symbol, or -, in --columns`;
  throw lineError(source.path, layout.lastHeaderLine, problem);
}
