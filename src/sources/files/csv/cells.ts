import { parse } from 'csv-parse/sync';

export const SEPARATORS = [',', ';', '\t', '|'];
/** Stands for any run of spaces. It is tried last, as dates and numbers hold spaces too. */
export const SPACES = ' ';

const MISSING = /^(|null|none|nil|nan|nat|n\/?a|n\.a\.|n\/?d|#n\/?a( n\/a)?|#nv|<na>|\\n|\.|[-–—]+)$/i;

/** Whether it is one of the ways to write that there is no value. */
export function isMissing(cell: string): boolean {
  return MISSING.test(cell);
}

/** One line is one row, so an unclosed quote spoils that row alone. Undefined if its quotes are broken. */
function splitCells(line: string, separator: string): string[] | undefined {
  if (separator === SPACES) return line.match(/"[^"]*"|[^ \t]+/g)?.map((cell) => cell.replace(/^"|"$/g, ''));
  if (!line.includes('"')) return line.split(separator);
  // The parser is slow to start, and most files that quote at all quote every cell, with no quote inside it.
  const inner = line.startsWith('"') && line.endsWith('"') ? line.slice(1, -1).split(`"${separator}"`) : [];
  if (line.length > 1 && inner.length > 0 && !inner.some((cell) => cell.includes('"'))) return inner;
  try {
    return parse(line, { delimiter: separator, trim: true, relax_quotes: true }).at(0);
  } catch {
    return undefined;
  }
}

/** Trimmed, and none if the quotes are broken. */
export function cellsIn(line: string, separator: string): string[] {
  return splitCells(line, separator)?.map((cell) => cell.trim()) ?? [];
}

/** The count of cells without the empty ones at the end. */
export function filledWidth(cells: readonly string[]): number {
  return cells.findLastIndex((cell) => cell !== '') + 1;
}

/**
 * A row's trimmed cells, what is wrong with it, or undefined if they are all empty. A decimal comma or a lost
 * separator shifts the columns, so it must have as many as the header, or at least `leastWidth`.
 */
export function rowCells(
  line: string,
  separator: string,
  width: number,
  leastWidth = width,
): string[] | string | undefined {
  const cells = splitCells(line, separator)?.map((cell) => cell.trim());
  if (cells === undefined) return 'a quote is not closed';
  const filled = filledWidth(cells);
  if (filled === 0) return undefined;
  const fits = filled <= width && cells.length >= leastWidth;
  return fits ? cells : `the row has ${cells.length} cells where the header has ${width}`;
}

/** The cells of a header line, once for each separator that it might use, the most cells first. */
export function headerReadings(line: string): { separator: string; names: string[] }[] {
  return SEPARATORS.map((separator) => ({ separator, names: cellsIn(line, separator) })).sort(
    (a, b) => b.names.length - a.names.length,
  );
}

/** The commonest of some values, and of equally common ones the first. */
export function commonest<Value>(values: Iterable<Value>): Value | undefined {
  const counts = new Map<Value, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1]).at(0)?.[0];
}
