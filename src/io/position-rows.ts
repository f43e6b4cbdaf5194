import { readFile } from 'node:fs/promises';
import { parse } from 'csv-parse/sync';
import type { ReadOptions } from './files/envelopes.js';
import type { PositionRow } from './positions.js';

export async function positionRows(path: string, _reading: ReadOptions): Promise<PositionRow[]> {
  const rows = parse<Record<string, string>>(await readFile(path), { columns: true });
  return rows.map((fields, i) => ({ place: `${path}:${i + 2}`, fields }));
}
