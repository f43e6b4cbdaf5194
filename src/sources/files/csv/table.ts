// A small file with named columns, held whole.
import { InputError } from '../../../errors.js';
import { shown } from '../../../market/fields.js';
import { isAmbiguity, type Ambiguity } from '../ambiguity.js';
import { readLines, type Line, type LineOptions } from '../containers/lines.js';
import { DateFormatDetector, type DateFormat } from '../dates/date-column.js';
import { displayName, lineError } from '../paths.js';
import type { Container, InputSettings } from '../read-options.js';
import { textFormat } from '../summary.js';
import { filledWidth, headerReadings, rowCells } from './cells.js';
import { DecimalMarkDetector } from './decimal-mark.js';
import { MOST_LEADING_LINES } from './grid.js';
import { readNumberIn, type DecimalMark } from './numbers.js';

export type TableOptions = LineOptions & Pick<InputSettings, 'dateOrder' | 'decimalMark' | 'timeUnit'>;

export interface TableRow {
  readonly line: number;
  /** Trimmed, by column name. Undefined for a column that the file lacks. */
  readonly cells: Readonly<Record<string, string | undefined>>;
}

export interface TableShape {
  /** In lower case. The header is the first line that has all the needed ones. */
  readonly needed: readonly string[];
  readonly optional?: readonly string[];
  /** Completes "expected ...". */
  readonly expected: string;
  /** For a header that has other names for them. */
  readonly rename?: (name: string) => string;
}

export interface Table {
  /** The needed and optional columns that it has. */
  readonly names: readonly string[];
  readonly rows: readonly TableRow[];
  /** Its packing, encoding and separator, in words. */
  readonly format: string;
  /** A reader for the cells of these columns, which gives NaN for what is no number. Throws if the mark is unclear. */
  numbers(...names: string[]): { mark: DecimalMark; read: (cell: string | undefined) => number };
  /** The same for dates. Throws if the order of day and month is unclear. */
  dates(name: string): DateFormat;
}

interface Header {
  readonly separator: string;
  readonly names: readonly string[];
}

function headerIn(
  text: string,
  { needed, rename = (name) => name }: TableShape,
): Header & { missing: string[] } {
  return headerReadings(text)
    .map(({ separator, names: typed }) => {
      const lower = typed.slice(0, filledWidth(typed)).map((name) => name.toLowerCase());
      const names = lower.map((name) => (lower.includes(rename(name)) ? name : rename(name)));
      return { separator, names, missing: needed.filter((name) => !names.includes(name)) };
    })
    .sort((a, b) => a.missing.length - b.missing.length)[0];
}

function headerError(path: string, leading: readonly Line[], shape: TableShape): InputError {
  if (leading.length === 0)
    return new InputError(`${displayName(path)}: it is empty; expected ${shape.expected}`);
  const [{ line, text, missing }] = leading
    .map((each) => ({ ...each, ...headerIn(each.text, shape) }))
    .sort((a, b) => a.missing.length - b.missing.length);
  return lineError(
    path,
    line,
    `the header ${shown(text)} has no ${missing.join(' or ')}; expected ${shape.expected}`,
  );
}

/** One row that does not fit the header refuses the file. Every error is an InputError that names its line. */
export async function readTable(path: string, shape: TableShape, options: TableOptions): Promise<Table> {
  const wanted = [...shape.needed, ...(shape.optional ?? [])];
  const container: Container = { layers: [] };
  const leading: Line[] = [];
  const rows: TableRow[] = [];
  let header: Header | undefined;

  for await (const lines of readLines(path, options, container)) {
    for (const { line, text } of lines) {
      if (text.length > options.maxMessageBytes)
        throw lineError(path, line, `the line is longer than ${options.maxMessageBytes} characters`);
      if (header === undefined) {
        const found = headerIn(text, shape);
        const twice = wanted.find((name) => found.names.indexOf(name) !== found.names.lastIndexOf(name));
        if (found.missing.length === 0 && twice)
          throw lineError(path, line, `two columns are named ${twice}`);
        if (found.missing.length === 0) header = found;
        else if (leading.push({ line, text }) > MOST_LEADING_LINES) throw headerError(path, leading, shape);
        continue;
      }
      const { separator, names } = header;
      const cells = rowCells(text, separator, names.length);
      if (typeof cells === 'string') throw lineError(path, line, cells);
      if (cells)
        rows.push({
          line,
          cells: Object.fromEntries(wanted.map((name) => [name, cells[names.indexOf(name)]])),
        });
    }
  }
  if (header === undefined) throw headerError(path, leading, shape);
  const { separator, names } = header;

  function settled<Format extends object>(detected: Format | Ambiguity): Format {
    if (isAmbiguity(detected)) throw lineError(path, detected.line, detected.problem);
    return detected;
  }
  return {
    names: wanted.filter((name) => names.includes(name)),
    rows,
    format: textFormat(container, separator),
    numbers(...columns) {
      const detector = new DecimalMarkDetector(options.decimalMark, separator === ',');
      for (const { line, cells } of rows) for (const name of columns) detector.add(cells[name] ?? '', line);
      const format = settled(detector.detected());
      return { mark: format.mark, read: (cell = '') => readNumberIn(cell, format) };
    },
    dates(name) {
      const detector = new DateFormatDetector(options);
      for (const { line, cells } of rows) detector.add(cells[name] ?? '', line);
      return settled(detector.detected(true));
    },
  };
}
