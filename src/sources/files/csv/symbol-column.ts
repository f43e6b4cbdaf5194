// Whether a column of a less usual name, such as `name`, holds the symbol.
import { shown } from '../../../market/fields.js';
import type { Log } from '../../../runtime/log.js';
import { displayName, lineError } from '../paths.js';
import type { TimestampCell } from '../dates/timestamp-columns.js';
import type { Sample } from './sample.js';

export function symbolColumnOf(
  { source, layout, rows }: Sample,
  stampCell: TimestampCell,
  log: Log,
): number | undefined {
  const { keys, possibleSymbol: column, names } = layout;
  if (keys.symbol !== undefined || column === undefined) return keys.symbol;
  const symbols = new Set(rows.map(({ cells }) => cells[column]));
  if (symbols.size < 2) return undefined;
  if (layout.isNative && layout.kind === 'ticks') return column;
  const stamps = new Set(rows.map(({ cells }) => stampCell(cells)));
  const pairs = new Set(rows.map(({ cells }) => `${cells[column]},${stampCell(cells)}`));
  // A row number also tells rows apart, but unlike a symbol it never repeats.
  const comesAgain = symbols.size < rows.length;
  if (pairs.size > stamps.size && comesAgain) return column;
  if (!comesAgain) return undefined;
  const problem = `the column ${shown(names[column])} may hold symbols; call it symbol, or -, in --columns`;
  // Days that do not overlap may be those of a symbol that changed its name. Ticks would just be mixed.
  if (layout.kind === 'ticks') throw lineError(source.path, layout.lastHeaderLine, problem);
  log.warn(`${displayName(source.path)}: it is read as one series, but ${problem}`);
  return undefined;
}
