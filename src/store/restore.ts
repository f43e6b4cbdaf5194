import type { FormerName } from '../engine/names/former-names.js';
import {
  CHUNK_ROWS,
  emptyTable,
  fillTable,
  packCells,
  settleCells,
  type RollingTable,
} from '../engine/state/rolling-table.js';
import type { ActiveFit, ModelState, SymbolState } from '../engine/state/state.js';
import { scratchRoom } from '../numerics/scratch.js';
import { Pacer } from '../runtime/pacer.js';
import { chunksOf, keys, unpackNumbers } from './layout.js';
import type {
  ChunkRecord,
  DailyRecord,
  IntradayRecord,
  ModelRecord,
  SummaryRecord,
  TableExtent,
} from './layout.js';
import { isUnchangedSince, type RecordKind } from './migrations.js';
import { damaged, dataOf, verify } from './sealed-record.js';

const RECORDS_PER_SYMBOL = 300;
const CHUNK_HEAD = /^\{"version":(\d+),[^{]*\{"edition":(\d+),(?:"rewrites":(\d+),)?"values":"/;

const cellRoom = scratchRoom();

type Records = ReadonlyMap<string, string>;

export interface Restored<Cursor> {
  readonly states: SymbolState[];
  readonly formerNames: FormerName[];
  /** Undefined if nothing was ever stored. */
  readonly cursor: Cursor | undefined;
}

/** All records have been verified by now. */
function read<Data>(
  records: Records,
  kind: RecordKind,
  key: string,
  isCurrent: (data: Data) => boolean = () => true,
): Data {
  const value = records.get(key);
  if (value === undefined) throw damaged(`the record "${key}" is missing`);
  const data = ((kind === 'chunk' && quickChunk(value)) || dataOf(kind, key, value)) as Data;
  if (!isCurrent(data)) throw damaged(`the record "${key}" is out of step with the others`);
  return data;
}

/** Nearly all of the state is chunks, whose numbers need no parser. */
function quickChunk(value: string): ChunkRecord | undefined {
  const head = CHUNK_HEAD.exec(value);
  const end = head ? value.indexOf('"', head[0].length) : -1;
  return head && end === value.length - '"}}'.length && isUnchangedSince('chunk', Number(head[1]))
    ? { edition: Number(head[2]), rewrites: Number(head[3] ?? 0), values: value.slice(head[0].length, end) }
    : undefined;
}

function readTable(
  records: Records,
  tableKey: string,
  { columns, edition, firstRow, endRow, rewrites: rewriteSum = 0 }: TableExtent,
  settle: typeof settleCells,
): RollingTable {
  // A chunk that is too long shows by the room it takes beyond the table's end.
  const room = cellRoom((endRow - firstRow + 1) * columns);
  const bytes = Buffer.from(room.buffer, room.byteOffset, room.byteLength);
  const rewrites: number[] = [];
  let length = 0;
  for (const chunk of chunksOf(firstRow, endRow)) {
    const isInStep = (record: ChunkRecord): boolean => {
      length += unpackNumbers(record.values, bytes, length);
      const rows = length / room.BYTES_PER_ELEMENT / columns;
      return record.edition === edition && firstRow + rows === Math.min(endRow, (chunk + 1) * CHUNK_ROWS);
    };
    rewrites.push(read(records, 'chunk', keys.chunk(tableKey, chunk), isInStep).rewrites ?? 0);
  }
  if (rewrites.reduce((sum, count) => sum + count, 0) !== rewriteSum)
    throw damaged(`the records of "${tableKey}" are out of step with the others`);
  const table = emptyTable(columns, edition, firstRow);
  if (rewriteSum > 0) table.rewrites = rewrites.slice(0, rewrites.findLastIndex(Boolean) + 1);
  fillTable(table, room.subarray(0, -columns), settle);
  return table;
}

function readModel(
  records: Records,
  symbol: string,
  { name, fitSerial, scores, ...rest }: ModelRecord,
): ModelState {
  // V8 gives each object that begins with a spread a shape of its own, and every use of it is then slow.
  return {
    name,
    ...rest,
    active:
      fitSerial === 0
        ? null
        : read<ActiveFit>(records, 'fit', keys.fit(symbol, name), (fit) => fit.serial === fitSerial),
    scores: readTable(records, keys.scores(symbol, name), scores, packCells),
  };
}

function readSymbol(records: Records, symbol: string): SymbolState {
  const live = read<IntradayRecord>(records, 'intraday', keys.intraday(symbol));
  const daily = read<DailyRecord>(
    records,
    'daily',
    keys.daily(symbol),
    (record) => record.dailyRevision === live.dailyRevision,
  );
  return {
    symbol,
    ...live,
    ...daily,
    days: readTable(records, keys.days(symbol), daily.days, settleCells),
    models: daily.models.map((model) => readModel(records, symbol, model)),
  };
}

/** Yields after about a symbol's worth of work. */
function* restoring<Cursor>(records: Records): Generator<void, Restored<Cursor>> {
  if (records.size === 0) return { states: [], formerNames: [], cursor: undefined };
  const symbols = new Set<string>();
  const formerNames: FormerName[] = [];
  let count = 0;
  for (const [key, value] of records) {
    // A newer release may have written records that nothing here would ask for.
    verify(key, value);
    const comma = key.indexOf(',');
    if (comma === 0 && key.startsWith(keys.formerName(''))) formerNames.push(read(records, 'former', key));
    symbols.add(comma < 0 ? key : key.slice(0, comma));
    if (++count % RECORDS_PER_SYMBOL === 0) yield;
  }

  const summary = read<SummaryRecord<Cursor>>(records, 'summary', keys.summary);
  const states: SymbolState[] = [];
  for (const symbol of symbols) {
    if (records.has(keys.intraday(symbol))) states.push(readSymbol(records, symbol));
    yield;
  }
  if (states.length !== summary.symbols)
    throw damaged(`it holds ${states.length} of its ${summary.symbols} symbols`);
  if (states.reduce((sum, { revision }) => sum + revision, 0) !== summary.revisionSum) {
    throw damaged("a symbol's records are out of step with the input's position");
  }
  if (formerNames.length !== (summary.formerNames ?? 0))
    throw damaged(`it holds ${formerNames.length} of its ${summary.formerNames ?? 0} former names`);
  return { states, formerNames, cursor: summary.cursor };
}

/** Rebuilds every symbol from the latest value of each key. Throws unless all of it is there, whole and in step. */
export function restore<Cursor>(records: Records): Restored<Cursor> {
  for (const work = restoring<Cursor>(records); ;) {
    const { done, value } = work.next();
    if (done) return value;
  }
}

/** The same, for a process that must keep answering meanwhile. */
export async function restorePaced<Cursor>(records: Records): Promise<Restored<Cursor>> {
  for (const work = restoring<Cursor>(records), pacer = new Pacer(); ; await pacer.take()) {
    const { done, value } = work.next();
    if (done) return value;
  }
}
