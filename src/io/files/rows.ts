import { basename } from 'node:path';
import { InputError } from '../../errors.js';
import { shown, type Fields } from '../../market/fields.js';
import type { Refusal } from '../../market/messages.js';
import { oversized } from '../../market/parse-message.js';
import { EXPECTED_HEADERS, layoutOf, rowCells, type CsvKind, type CsvLayout } from './csv-layout.js';
import { displayName, readLines } from './lines.js';

export interface Row {
  readonly line: number;
  readonly text: string;
  /** A CSV row's cells by name, unless it cannot be cut into them. */
  readonly fields?: Fields;
  readonly refusal?: Refusal;
}

export interface RowBatch {
  readonly kind: CsvKind | 'json';
  readonly rows: readonly Row[];
}

export interface RowOptions {
  readonly maxMessageBytes: number;
  /** For a file without a symbol column, in place of its name. */
  readonly symbol?: string;
  readonly onBytes?: (count: number) => void;
}

/** How many lines may stand above a header, or above the first JSON object. */
const MOST_LEADING_LINES = 20;

export function symbolFromName(path: string): string {
  return basename(displayName(path)).replace(/(\.(csv|tsv|txt|dat))?(\.gz)?$/i, '');
}

/** Undefined for a row of empty cells. */
function csvRow(line: number, text: string, layout: CsvLayout, symbol: string): Row | undefined {
  const { separator, width, kind } = layout;
  // Only a tick's trailing size may be left off.
  const cells = rowCells(text, separator, width, width - Number(kind === 'ticks'));
  if (cells === undefined) return undefined;
  if (typeof cells === 'string')
    return { line, text, refusal: { type: 'refusal', reason: 'malformed', detail: cells } };
  const fields: Record<string, string | undefined> = { symbol };
  for (const [name, column] of layout.columns) fields[name] = cells.at(column) ?? '';
  return { line, text, fields };
}

function notUnderstood(path: string, leading: readonly Row[]): InputError {
  const [{ line, text }] = leading;
  const expected = `expected JSON lines, or a CSV header: ${EXPECTED_HEADERS}`;
  return new InputError(`${displayName(path)}:${line}: ${shown(text)} is not a known header; ${expected}`);
}

/** The rows of a CSV or JSON-lines file. Which of the two it is, and what a CSV holds, shows in its first lines. */
export async function* readRows(path: string, options: RowOptions): AsyncGenerator<RowBatch> {
  const { maxMessageBytes } = options;
  const symbol = options.symbol ?? symbolFromName(path);
  const leading: Row[] = [];
  let layout: CsvLayout | 'json' | undefined = /\.(jsonl|ndjson)(\.gz)?$/i.test(path) ? 'json' : undefined;
  let header = '';
  let line = 0;

  for await (const lines of readLines(path, maxMessageBytes, options.onBytes)) {
    const rows: Row[] = [];
    for (const text of lines) {
      line++;
      // Files that were joined end to end repeat their header.
      if (text.trim() === '' || text === header) continue;
      if (layout === undefined && text.trimStart().startsWith('{')) {
        layout = 'json';
        rows.push(...leading);
      }
      if (layout === undefined) {
        const found = layoutOf(text);
        if (typeof found === 'string')
          throw new InputError(`${displayName(path)}:${line}: two columns are named ${found}`);
        if (found !== undefined) [layout, header] = [found, text];
        else if (leading.push({ line, text }) > MOST_LEADING_LINES) throw notUnderstood(path, leading);
      } else if (text.length > maxMessageBytes)
        rows.push({ line, text, refusal: oversized(maxMessageBytes) });
      else {
        const row = layout === 'json' ? { line, text } : csvRow(line, text, layout, symbol);
        if (row !== undefined) rows.push(row);
      }
    }
    if (layout !== undefined && rows.length > 0)
      yield { kind: layout === 'json' ? layout : layout.kind, rows };
  }
  if (layout === undefined && leading.length > 0) throw notUnderstood(path, leading);
}
