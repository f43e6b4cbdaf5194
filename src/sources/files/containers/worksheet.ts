// A worksheet as CSV, a line to a row, so that it is read like any other file and errors name its rows.
import type { Readable } from 'node:stream';
import { DAY_MS, END_OF_TIME_MS, formatTime } from '../../../market/time.js';
import { SPREADSHEET_DAY_OF_1970 } from '../dates/timestamps.js';
import { visitXml, type Attributes } from './xml.js';

export interface CellContext {
  readonly sharedTexts: readonly string[];
  readonly dateStyles: readonly boolean[];
  readonly countsFrom1904: boolean;
}

export interface Worksheet {
  /** In pieces of many lines. */
  readonly csv: string[];
  readonly rowsWithFigures: number;
}

/** Excel's own limits. */
const [MOST_ROWS, MOST_COLUMNS] = [1_048_576, 16_384];
/** One shared text can fill any number of cells, so the CSV may be far larger than the workbook. */
const MOST_CHARACTERS = 250_000_000;
const PIECE_CHARACTERS = 1 << 16;
const DAYS_FROM_1900_TO_1904 = 1462;

/** Japanese workbooks keep a reading aid beside the text. */
export function isCellText(within: readonly string[]): boolean {
  return within.at(-1) === 't' && within.at(-2) !== 'rPh';
}

function dateText(serial: number, countsFrom1904: boolean): string {
  const days = serial + (countsFrom1904 ? DAYS_FROM_1900_TO_1904 : 0) - SPREADSHEET_DAY_OF_1970;
  const wallMs = Math.round(days * DAY_MS);
  if (!(serial >= 0 && wallMs < END_OF_TIME_MS)) return String(serial);
  const [date, clock] = formatTime(wallMs).slice(0, -1).split('T');
  return serial < 1 ? clock : wallMs % DAY_MS === 0 ? date : `${date} ${clock}`;
}

function cellText({ t: type = 'n', s: style }: Attributes, value: string, context: CellContext): string {
  if (type === 's') return context.sharedTexts.at(Number(value)) ?? '';
  if (type === 'b') return value === '1' ? 'TRUE' : 'FALSE';
  if (type !== 'n' || value === '') return value;
  const number = Number(value);
  return context.dateStyles[Number(style ?? 0)] ? dateText(number, context.countsFrom1904) : String(number);
}

function columnOf(reference: string): number {
  return (
    [...reference.replace(/\d+$/, '')].reduce((sum, letter) => 26 * sum + letter.charCodeAt(0) - 64, 0) - 1
  );
}

function csvLine(cells: readonly string[], width: number): string {
  const texts = Array.from({ length: width }, (_, column) => (cells[column] ?? '').replace(/[\r\n]+/g, ' '));
  // A CSV that was opened with the wrong separator sits whole in the first column.
  if (width === 1) return texts[0];
  return texts.map((text) => (/[",]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text)).join(',');
}

export async function readWorksheet(stream: Readable | undefined, context: CellContext): Promise<Worksheet> {
  const csv = [''];
  let cells: string[] = [];
  let cell: Attributes = {};
  let [value, row, column, width, characters, rowsWithFigures] = ['', 0, -1, 0, 0, 0];

  function counted(text: string): string {
    if ((characters += text.length) > MOST_CHARACTERS)
      throw new Error('a sheet holds too much text; save it as CSV');
    return text;
  }

  function write(text: string): void {
    if (csv[csv.length - 1].length > PIECE_CHARACTERS) csv.push('');
    csv[csv.length - 1] += counted(text);
  }

  await visitXml(stream, {
    open(name, attributes) {
      if (name === 'row') {
        const next = Number(attributes.r ?? row + 1);
        if (!(next > row && next <= MOST_ROWS)) throw new Error(`the workbook is damaged after row ${row}`);
        write('\n'.repeat(next - row - 1));
        [row, column, cells] = [next, -1, []];
      } else if (name === 'c') {
        [cell, value, column] = [attributes, '', attributes.r ? columnOf(attributes.r) : column + 1];
        if (!(column >= 0 && column < MOST_COLUMNS)) throw new Error(`the workbook is damaged in row ${row}`);
      }
    },
    text(text, within) {
      if (within.at(-1) === 'v' || isCellText(within)) value += text;
    },
    close(name) {
      if (name === 'c' && value !== '') cells[column] = counted(cellText(cell, value, context));
      if (name !== 'row') return;
      // A sheet leaves out the empty cells at the end of a row.
      width = Math.max(width, cells.length);
      rowsWithFigures += Number(cells.some((text) => /^\W?\d/.test(text)));
      write(`${cells.length === 0 ? '' : csvLine(cells, width)}\n`);
    },
  });
  return { csv, rowsWithFigures };
}
