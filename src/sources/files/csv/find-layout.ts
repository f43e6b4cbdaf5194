// Finds what a file is, and where its rows begin, from its first lines.
import type { InputError } from '../../../errors.js';
import { shown } from '../../../market/fields.js';
import { commonest, filledWidth, headerReadings } from './cells.js';
import { EXPECTED_HEADERS, nativeShape, type CsvLayout, type Shape } from './csv-layout.js';
import { bestGrid, headerIndex, isDated, MOST_LEADING_LINES, type Grid } from './grid.js';
import { headerShape, type HeaderRow } from './header-shape.js';
import type { Line } from '../containers/lines.js';
import type { LookAhead } from '../containers/look-ahead.js';
import { lineError } from '../paths.js';
import type { ReadOptions } from '../read-options.js';
import { ENOUGH_ROWS } from './sample.js';
import { unnamedShape } from './unnamed-columns.js';

const HEAD_LINES = 300;

const MOST_COLUMNS = 20_000;

/** A layout, or the line that should have given one, with what is wrong with it if that is known. */
type Found = CsvLayout | { readonly at: Line; readonly cause: string | undefined };

function nativeLayout(header: Line, titleLines: number): CsvLayout | string | undefined {
  for (const { separator, names } of headerReadings(header.text)) {
    const shape = nativeShape(names);
    if (typeof shape === 'string') return `two columns are named ${shape}`;
    if (shape === undefined) continue;
    const place = { headerTexts: [header.text], lastHeaderLine: header.line, titleLines };
    return { ...shape, separator, width: filledWidth(names), names, ...place };
  }
  return undefined;
}

function givenShape(
  names: string[],
  width: number,
  below: Omit<HeaderRow, 'names' | 'isGiven'>,
): Shape | string {
  if (names.length !== width) return `--columns has ${names.length} names, but the file has ${width} columns`;
  const own = nativeShape(names);
  if (typeof own === 'string') return `--columns has ${own} twice`;
  const shape = own ?? headerShape({ ...below, neighbours: [], names, isGiven: true });
  return shape ?? `--columns names too little; expected ${EXPECTED_HEADERS}`;
}

function headerlessLayout(grid: Grid, width: number, given: string[] | undefined): Found {
  const { separator, lines, stampColumn = 0 } = grid;
  const titleLines = lines.findIndex((line) => isDated(grid, line) && line.cells.length >= width);
  const at = lines[titleLines];
  const rows = grid.rows.filter(({ line }) => line >= at.line).map(({ cells }) => cells);
  const shape = given
    ? givenShape(given, width, { neighbours: [], rows, stampColumn })
    : (unnamedShape(rows, stampColumn, width) ??
      'there is no header, and the figures do not show what they are; name them in their order, as in --columns date,low,high,open,close,- or --columns symbol,time,price,-');
  if (typeof shape !== 'object') return { at, cause: shape };
  return {
    ...shape,
    separator,
    width,
    names: given ?? [],
    headerTexts: [],
    lastHeaderLine: at.line - 1,
    titleLines,
  };
}

function headerLayout(grid: Grid, index: number, given: string[] | undefined): Found {
  const { separator, lines, stampColumn } = grid;
  const header = lines[index];
  const rows = grid.rows.filter(({ line }) => line > header.line).map(({ cells }) => cells);
  const neighbours = [lines[index + 1], lines[index - 1]].filter((line) => line && !isDated(grid, line));
  const width = Math.min(header.cells.length, Math.max(filledWidth(header.cells), ...rows.map(filledWidth)));
  const below = { neighbours: neighbours.map(({ cells }) => cells), rows, stampColumn };
  const shape = given
    ? givenShape(given, width, below)
    : headerShape({ ...below, names: header.cells, isGiven: false });
  if (typeof shape !== 'object') return { at: header, cause: shape };

  const { symbol } = shape.series[0];
  const second = neighbours.find(({ cells }) => symbol !== undefined && cells.includes(symbol)) ?? header;
  return {
    ...shape,
    separator,
    width,
    names: given ?? header.cells,
    headerTexts: [header.text, second.text],
    lastHeaderLine: Math.max(header.line, second.line),
    titleLines: index - Number(second.line < header.line),
  };
}

function otherLayout(grid: Grid, { columns }: ReadOptions): Found {
  const given = columns === '' ? undefined : columns.split(',').map((name) => name.trim().replace(/^-$/, ''));
  const rowWidth = commonest(grid.rows.map(({ cells }) => filledWidth(cells))) ?? 1;
  const tooWide = grid.lines.find(({ cells }) => cells.length > MOST_COLUMNS);
  if (tooWide) return { at: tooWide, cause: `the line has over ${MOST_COLUMNS} columns` };
  const index = headerIndex(grid, rowWidth);
  if (index !== undefined) return headerLayout(grid, index, given);
  // A row may end in empty cells, but one with too many is broken.
  const cellCount = commonest(grid.rows.map(({ cells }) => cells.length)) ?? 1;
  return headerlessLayout(
    grid,
    Math.min(cellCount, Math.max(...grid.rows.map(({ cells }) => filledWidth(cells)))),
    given,
  );
}

function unknownHeaderError(path: string, { line, text }: Line): InputError {
  const expected = `expected JSON lines, or a CSV header: ${EXPECTED_HEADERS}`;
  const remedy = 'or name the columns, as in --columns date,open,high,low,close,-';
  return lineError(path, line, `${shown(text)} is not a known header; ${expected}; ${remedy}`);
}

/** Undefined for a file that is empty. `isJson` tells a line that opens JSON input. */
export async function findLayout(
  source: LookAhead,
  options: ReadOptions,
  isJson: (text: string) => boolean,
): Promise<CsvLayout | 'json' | undefined> {
  const { held, path } = source;
  let problem: InputError | undefined;
  for (let seen = 0; await source.holdMore();) {
    for (; seen < Math.min(held.length, MOST_LEADING_LINES + 1); seen++) {
      const { line, text } = held[seen];
      if (isJson(text)) return 'json';
      if (text.length > options.maxMessageBytes)
        throw lineError(path, line, `the line is over maxMessageBytes (${options.maxMessageBytes})`);
      const own =
        options.columns === '' && problem === undefined ? nativeLayout(held[seen], seen) : undefined;
      if (typeof own === 'object') return own;
      if (own !== undefined) problem = lineError(path, line, own);
    }
    if (
      held.length >= HEAD_LINES ||
      (source.isPipe && bestGrid(held).rows.length >= (options.columns === '' ? ENOUGH_ROWS : 1))
    )
      break;
  }
  if (held.length === 0) return undefined;
  const layout = otherLayout(bestGrid(held.slice(0, HEAD_LINES)), options);
  if (!('at' in layout)) return layout;
  const { at, cause } = layout;
  throw problem ?? (cause === undefined ? unknownHeaderError(path, at) : lineError(path, at.line, cause));
}
