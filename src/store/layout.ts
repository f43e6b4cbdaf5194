// How state is cut into records, so that a commit writes only what changed. docs/operations.md has the table.
import { endianness } from 'node:os';
import { CHUNK_ROWS, endRow, type RollingTable } from '../engine/state/rolling-table.js';
import type { Intraday, ModelState, SymbolState } from '../engine/state/state.js';

const IS_LITTLE_ENDIAN = endianness() === 'LE';

/** No symbol has a comma, so these cannot collide with each other or with keys that have none. */
export const keys = {
  summary: 'summary',
  intraday: (symbol: string): string => `${symbol},intraday`,
  daily: (symbol: string): string => `${symbol},daily`,
  days: (symbol: string): string => `${symbol},days`,
  fit: (symbol: string, model: string): string => `${symbol},fit,${model}`,
  scores: (symbol: string, model: string): string => `${symbol},scores,${model}`,
  formerName: (symbol: string): string => `,former,${symbol}`,
  chunk: (tableKey: string, chunk: number): string => `${tableKey},${chunk}`,
};

// Each record names the versions of those below it, so a missing or outdated one always shows.

export interface SummaryRecord<Cursor> {
  readonly symbols: number;
  readonly revisionSum: number;
  /** Absent while there are none. */
  readonly formerNames?: number;
  /** How far the input has been read. */
  readonly cursor: Cursor;
}

export interface IntradayRecord {
  readonly revision: number;
  readonly dailyRevision: number;
  readonly intraday: Intraday;
}

export interface TableExtent {
  readonly columns: number;
  readonly edition: number;
  readonly firstRow: number;
  readonly endRow: number;
  /** The sum of its chunks', if that is not 0. */
  readonly rewrites?: number;
}

export interface ModelRecord extends Omit<ModelState, 'active' | 'scores'> {
  /** 0 without a fit. */
  readonly fitSerial: number;
  readonly scores: TableExtent;
}

export interface DailyRecord extends Omit<
  SymbolState,
  'symbol' | 'revision' | 'intraday' | 'days' | 'models'
> {
  readonly days: TableExtent;
  readonly models: readonly ModelRecord[];
}

export interface ChunkRecord {
  readonly edition: number;
  readonly rewrites?: number;
  /** Little-endian 64-bit floats in base 64: exact, with room for NaN, and half the size of decimals. */
  readonly values: string;
}

function extentOf(table: RollingTable): TableExtent {
  const { columns, edition, firstRow } = table;
  const rewrites = table.rewrites.reduce((sum, count) => sum + count, 0) || undefined;
  return { columns, edition, firstRow, endRow: endRow(table), rewrites };
}

/** Field by field, as a spread is slow. The check makes sure that none is left out, even an optional one. */
function modelRecordOf(model: ModelState): ModelRecord {
  const { name, levels, attemptedRow, active, forecast, scores, exceedances, pitCounts, outdatedFrom } =
    model;
  return {
    name,
    levels,
    attemptedRow,
    forecast,
    exceedances,
    pitCounts,
    outdatedFrom,
    fitSerial: active?.serial ?? 0,
    scores: extentOf(scores),
  } satisfies Record<keyof ModelRecord, unknown>;
}

export function dailyRecordOf(state: SymbolState): DailyRecord {
  return {
    dailyRevision: state.dailyRevision,
    actions: state.actions,
    guardVolatility: state.guardVolatility,
    days: extentOf(state.days),
    models: state.models.map(modelRecordOf),
    lastLiveClose: state.lastLiveClose,
    crossedDays: state.crossedDays,
    sources: state.sources,
    pace: state.pace,
    incompleteDays: state.incompleteDays,
    restatements: state.restatements,
    renamedFrom: state.renamedFrom,
  } satisfies Record<keyof DailyRecord, unknown>;
}

/** The chunks that hold the rows from one up to, but not including, another. */
export function chunksOf(fromRow: number, toRow: number): number[] {
  const chunks: number[] = [];
  if (toRow > fromRow)
    for (let chunk = Math.floor(fromRow / CHUNK_ROWS); chunk * CHUNK_ROWS < toRow; chunk++)
      chunks.push(chunk);
  return chunks;
}

export function packNumbers(values: Float64Array): string {
  const bytes = Buffer.from(values.buffer, values.byteOffset, values.byteLength);
  return (IS_LITTLE_ENDIAN ? bytes : Buffer.from(bytes).swap64()).toString('base64');
}

/** Writes them in this machine's order, as far as there is room, and returns how many bytes that took. */
export function unpackNumbers(text: string, into: Buffer, at: number): number {
  const length = into.write(text, at, 'base64');
  if (!IS_LITTLE_ENDIAN) into.subarray(at, at + length).swap64();
  return length;
}
