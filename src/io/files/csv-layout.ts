import { parse } from 'csv-parse/sync';

export type CsvKind = 'ticks' | 'bars' | 'returns';

export interface CsvLayout {
  readonly kind: CsvKind;
  readonly separator: string;
  readonly width: number;
  /** The fields that this kind of file is read for, each with its column. */
  readonly columns: readonly (readonly [string, number])[];
}

const SEPARATORS = [',', ';', '\t', '|'];
const SYNONYMS: Readonly<Record<string, string>> = { ticker: 'symbol', timestamp: 'time', datetime: 'time' };

const SHAPES: readonly { kind: CsvKind; needs: string[]; takes: string[] }[] = [
  { kind: 'ticks', needs: ['time', 'price'], takes: ['size', 'bid', 'ask'] },
  { kind: 'ticks', needs: ['time', 'bid', 'ask'], takes: ['size'] },
  { kind: 'bars', needs: ['date', 'open', 'high', 'low', 'close'], takes: [] },
  { kind: 'bars', needs: ['date', 'close'], takes: [] },
  { kind: 'returns', needs: ['log_return'], takes: ['date'] },
];

export const EXPECTED_HEADERS =
  'symbol,time,price for ticks; date,open,high,low,close, date,close or log_return for days';

/** One line is one row, so an unclosed quote spoils that row alone. Undefined if its quotes are broken. */
function splitCells(line: string, separator: string): string[] | undefined {
  if (!line.includes('"')) return line.split(separator);
  try {
    return parse(line, { delimiter: separator, trim: true, relax_quotes: true }).at(0);
  } catch {
    return undefined;
  }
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
  const filled = cells.findLastIndex((cell) => cell !== '') + 1;
  if (filled === 0) return undefined;
  const fits = filled <= width && cells.length >= leastWidth;
  return fits ? cells : `the row has ${cells.length} cells where the header has ${width}`;
}

/** The names in a header line, in lower case, once for each separator that it might use. */
export function headerReadings(line: string): { separator: string; names: string[] }[] {
  return SEPARATORS.map((separator) => ({
    separator,
    names: (splitCells(line, separator) ?? []).map((cell) => cell.trim().toLowerCase()),
  })).sort((a, b) => b.names.length - a.names.length);
}

/** The layout that a header announces, the name of a column that it has twice, or undefined if it is no header. */
export function layoutOf(line: string): CsvLayout | string | undefined {
  for (const { separator, names: typed } of headerReadings(line)) {
    const names = typed.map((name) =>
      Object.hasOwn(SYNONYMS, name) && !typed.includes(SYNONYMS[name]) ? SYNONYMS[name] : name,
    );
    const shape = SHAPES.find(({ needs }) => needs.every((name) => names.includes(name)));
    if (shape === undefined) continue;
    const used = ['symbol', ...shape.needs, ...shape.takes].filter((name) => names.includes(name));
    const twice = used.find((name) => names.indexOf(name) !== names.lastIndexOf(name));
    const width = names.findLastIndex((name) => name !== '') + 1;
    return (
      twice ?? {
        kind: shape.kind,
        separator,
        width,
        columns: used.map((name) => [name, names.indexOf(name)]),
      }
    );
  }
  return undefined;
}
