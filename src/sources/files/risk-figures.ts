import { InputError } from '../../errors.js';
import { SIDES, type Figures, type Side } from '../../evaluation/record.js';
import { FieldError, shown } from '../../market/fields.js';
import { formatDay, type Day } from '../../market/time.js';
import { roleOf } from './csv/column-names.js';
import type { DateFormat } from './dates/date-column.js';
import { displayName, lineError } from './paths.js';
import type { ReadOptions } from './read-options.js';
import { readTable, type TableRow, type TableShape } from './csv/table.js';

/** Columns that say what the figures are. Ignoring one would let a file be tested as something else. */
const LABELS = ['symbol', 'model', 'level', 'side'];
const SHAPE: TableShape = {
  needed: ['date', 'return', 'var'],
  optional: ['es', ...LABELS],
  expected: 'date,return,var[,es]',
  rename: (name) => (roleOf(name) === 'date' ? 'date' : name),
};
const PLAIN_FORMAT = 'UTF-8, separated by commas; dates written YYYY-MM-DD; decimal point';

interface Row extends TableRow {
  readonly day: Day;
  readonly logReturn: number;
  readonly var: number;
  readonly es: number | undefined;
  readonly level: number | undefined;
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

function rowOf({ line, cells }: TableRow, dates: DateFormat, read: (cell?: string) => number): Row {
  function numberIn(name: string): number {
    if (cells[name] === '') refuse(`${name} is missing; fill it in, or leave the day out`);
    const value = read(cells[name]);
    if (Number.isFinite(value)) return value;
    const hint = /[%,]/.test(cells[name] ?? '')
      ? '; write fractions, all with the same decimal mark, so 0.02 for 2%'
      : '';
    return refuse(`${name} ${shown(cells[name])} is not a number${hint}`);
  }
  const level = cells.level === undefined ? undefined : numberIn('level');
  if (cells.side !== undefined && !SIDES.some((side) => side === cells.side))
    refuse(`side ${shown(cells.side)} is neither long nor short`);
  const day = dates.read(cells.date ?? '')?.day;
  if (day === undefined)
    refuse(
      cells.date ? `date ${shown(cells.date)} is not a date written ${dates.description}` : 'date is missing',
    );
  const [logReturn, limit] = [numberIn('return'), numberIn('var')];
  return {
    line,
    cells,
    day,
    logReturn,
    var: limit,
    es: cells.es === undefined ? undefined : numberIn('es'),
    level,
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

/** Reads CSV `date,return,var[,es]`. One bad row refuses the file, as a dropped day could be an exceedance. */
export async function readFiguresFile(path: string, options: ReadOptions): Promise<FiguresFile> {
  const table = await readTable(path, SHAPE, options);
  const [dates, numbers] = [table.dates('date'), table.numbers('return', 'var', 'es', 'level')];
  const rows: Row[] = [];
  for (const each of table.rows) {
    try {
      const row = rowOf(each, dates, numbers.read);
      if (rows.length > 0) checkFollows(row, rows[rows.length - 1]);
      rows.push(row);
    } catch (error) {
      throw error instanceof FieldError ? lineError(path, each.line, error.message) : error;
    }
  }
  const format = `${table.format}; dates written ${dates.description}; decimal ${numbers.mark}`;
  if (format !== PLAIN_FORMAT) options.log.info(`${displayName(path)}: read as figures; ${format}`);
  if (rows.length === 0)
    throw new InputError(`${displayName(path)}: there are no days; expected CSV date,return,var[,es]`);
  const { symbol, model, side, es } = rows[0].cells;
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
    level: rows[0].level,
    side: SIDES.find((known) => known === side),
  };
}
