// A file's first lines as a table: the separator that makes them one, and the line that heads it.
import type { Line } from '../containers/lines.js';
import { isTimestamp } from '../dates/timestamps.js';
import { cellsIn, commonest, filledWidth, SEPARATORS, SPACES } from './cells.js';
import { namedColumns } from './csv-layout.js';
import { isNumber } from './numbers.js';

/** How many lines may stand above a header, or above the first JSON object. */
export const MOST_LEADING_LINES = 50;

interface SplitLine extends Line {
  readonly cells: readonly string[];
}

/** The first lines cut by one separator. `rows` are those that have a date and a figure. */
export interface Grid {
  readonly separator: string;
  readonly lines: readonly SplitLine[];
  readonly rows: readonly SplitLine[];
  readonly stampColumn: number | undefined;
}

function gridOf(head: readonly Line[], separator: string): Grid {
  const lines = head.map((line) => ({ ...line, cells: cellsIn(line.text, separator) }));
  const stampColumns = lines.map(({ cells }) => {
    const column = cells.slice(0, 20).findIndex(isTimestamp);
    return column >= 0 && cells.some((cell, i) => i !== column && isNumber(cell)) ? column : undefined;
  });
  const stampColumn = commonest(stampColumns.filter((column) => column !== undefined));
  const rows = lines.filter((_, i) => stampColumn !== undefined && stampColumns[i] === stampColumn);
  return { separator, lines, rows, stampColumn };
}

export function bestGrid(head: readonly Line[]): Grid {
  const width = ({ rows, lines }: Grid): number => (rows.at(0) ?? lines[0]).cells.length;
  const present = SEPARATORS.filter(
    (separator) => separator === ',' || head.some(({ text }) => text.includes(separator)),
  );
  const [best] = present
    .map((separator) => gridOf(head, separator))
    .sort((a, b) => b.rows.length - a.rows.length || width(b) - width(a));
  if (best.rows.length > 0 || width(best) > 1) return best;
  const spaced = gridOf(head, SPACES);
  return spaced.rows.length > 0 ? spaced : best;
}

export function isDated({ stampColumn }: Grid, { cells }: SplitLine): boolean {
  return stampColumn !== undefined && isTimestamp(cells[stampColumn] ?? '');
}

/** The line with the most known names, or else the last full line above the rows. Undefined if there is neither. */
export function headerIndex(grid: Grid, rowWidth: number): number | undefined {
  const leading = grid.lines.slice(0, MOST_LEADING_LINES + 1);
  // A title may hold a date, so the rows are taken to have begun by the third dated line.
  const limit =
    leading.filter((line) => isDated(grid, line)).at(2)?.line ?? grid.rows.at(-1)?.line ?? Infinity;
  const fits = (line: SplitLine): boolean =>
    !isDated(grid, line) && line.line < limit && line.cells.length >= rowWidth;
  const scores = leading.map((line) =>
    fits(line) ? Object.keys(namedColumns(line.cells).columns).length : 0,
  );
  if (Math.max(...scores) >= 2 || grid.rows.length === 0) return scores.indexOf(Math.max(...scores));
  const index = leading.findLastIndex(
    (line) => fits(line) && filledWidth(line.cells) >= Math.max(2, rowWidth),
  );
  if (index < 0) return undefined;
  // Over a row of symbols there may be one that names their field.
  const { close, adjustedClose } = namedColumns(leading[index - 1]?.cells.slice(1) ?? []).columns;
  return (close ?? adjustedClose) === undefined ? index : index - 1;
}
