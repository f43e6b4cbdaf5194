import { InputError } from '../../errors.js';
import { SIDES, type Figures, type Side } from '../../evaluation/record.js';
import { FieldError, readDay, shown, toNumber } from '../../market/fields.js';
import { formatDay, type Day } from '../../market/time.js';
import { headerReadings, rowCells } from './csv-layout.js';
import { displayName, readLines } from './lines.js';

const NEEDED = ['date', 'return', 'var'];
/** Columns that say what the figures are. Ignoring one would let a file be tested as something else. */
const LABELS = ['symbol', 'model', 'level', 'side'];
const KNOWN = [...NEEDED, 'es', ...LABELS];

type Cells = Readonly<Record<string, string | undefined>>;

interface Header {
  readonly separator: string;
  readonly names: readonly string[];
}

interface Row {
  readonly line: number;
  readonly day: Day;
  readonly logReturn: number;
  readonly var: number;
  readonly es: number | undefined;
  readonly cells: Cells;
}

export interface FiguresFile {
  readonly figures: Figures;
  readonly days: readonly Day[];
  /** The line that each day came from. */
  readonly lines: readonly number[];
  /** These are given if the file has such a column. */
  readonly symbol?: string;
  readonly model?: string;
  readonly level?: number;
  readonly side?: Side;
}

function refuse(cause: string): never {
  throw new FieldError('invalid-field', cause);
}

function headerOf(text: string): Header {
  const readings = headerReadings(text);
  const { separator, names } = readings.find((reading) => reading.names.includes('var')) ?? readings[0];
  const missing = NEEDED.filter((name) => !names.includes(name));
  if (missing.length > 0)
    refuse(`the header ${shown(text)} has no ${missing.join(' or ')}; expected date,return,var[,es]`);
  const twice = KNOWN.find((name) => names.indexOf(name) !== names.lastIndexOf(name));
  if (twice !== undefined) refuse(`two columns are named ${twice}`);
  return { separator, names: names.slice(0, names.findLastIndex((name) => name !== '') + 1) };
}

/** Undefined for a row of empty cells. */
function cellsOf(text: string, { separator, names }: Header): Cells | undefined {
  const cells = rowCells(text, separator, names.length);
  if (cells === undefined) return undefined;
  if (typeof cells === 'string') refuse(cells);
  return Object.fromEntries(KNOWN.map((name) => [name, cells[names.indexOf(name)]]));
}

function numberIn(cells: Cells, name: string): number {
  if (cells[name] === '') refuse(`${name} is missing; fill it in, or leave the day out`);
  const value = toNumber(cells[name]);
  if (Number.isFinite(value)) return value;
  const hint = /[%,]/.test(cells[name] ?? '') ? '; write fractions with a decimal point, so 0.02 for 2%' : '';
  return refuse(`${name} ${shown(cells[name])} is not a number${hint}`);
}

function rowOf(line: number, cells: Cells): Row {
  if (cells.level !== undefined) numberIn(cells, 'level');
  if (cells.side !== undefined && !SIDES.some((side) => side === cells.side))
    refuse(`side ${shown(cells.side)} is neither long nor short`);
  return {
    line,
    day: readDay(cells),
    logReturn: numberIn(cells, 'return'),
    var: numberIn(cells, 'var'),
    es: cells.es === undefined ? undefined : numberIn(cells, 'es'),
    cells,
  };
}

function checkFollows(row: Row, previous: Row): void {
  const changed = LABELS.find((name) => row.cells[name] !== previous.cells[name]);
  if (changed !== undefined) {
    const change = `from ${shown(previous.cells[changed])} to ${shown(row.cells[changed])}`;
    refuse(`${changed} changes ${change}; a file holds one symbol, model, level and side`);
  }
  const date = formatDay(row.day);
  if (row.day === previous.day) refuse(`the date ${date} is repeated from line ${previous.line}`);
  if (row.day < previous.day)
    refuse(`${date} comes after ${formatDay(previous.day)}; the dates must run oldest first`);
}

async function readFigureRows(path: string, mostCharacters: number): Promise<Row[]> {
  const rows: Row[] = [];
  let header: Header | undefined;
  let line = 0;
  try {
    for await (const lines of readLines(path, mostCharacters)) {
      for (const text of lines) {
        line++;
        if (text.trim() === '') continue;
        if (text.length > mostCharacters) refuse(`the line is longer than ${mostCharacters} characters`);
        const cells = header && cellsOf(text, header);
        header ??= headerOf(text);
        if (cells === undefined) continue;
        const row = rowOf(line, cells);
        if (rows.length > 0) checkFollows(row, rows[rows.length - 1]);
        rows.push(row);
      }
    }
  } catch (error) {
    throw error instanceof FieldError
      ? new InputError(`${displayName(path)}:${line}: ${error.message}`)
      : error;
  }
  return rows;
}

/** Reads CSV `date,return,var[,es]`. One bad row refuses the file, as a dropped day could be an exceedance. */
export async function readFiguresFile(path: string, mostCharacters: number): Promise<FiguresFile> {
  const rows = await readFigureRows(path, mostCharacters);
  if (rows.length === 0)
    throw new InputError(`${displayName(path)}: there are no days; expected CSV date,return,var[,es]`);
  const { symbol, model, level, side, es } = rows[0].cells;
  return {
    figures: {
      returns: rows.map(({ logReturn }) => logReturn),
      var: rows.map((row) => row.var),
      es: es === undefined ? undefined : rows.map((row) => row.es ?? NaN),
    },
    days: rows.map(({ day }) => day),
    lines: rows.map(({ line }) => line),
    symbol,
    model,
    level: level === undefined ? undefined : toNumber(level),
    side: SIDES.find((known) => known === side),
  };
}
