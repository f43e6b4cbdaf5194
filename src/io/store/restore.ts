import { CHUNK_ROWS, emptyTable, endRow, type RollingTable } from '../../engine/rolling-table.js';
import { saveMemory, type ActiveFit, type ModelState, type SymbolState } from '../../engine/state.js';
import { Turns } from '../../engine/turns.js';
import { chunksOf, keys, unpackNumbers } from './layout.js';
import type {
  ChunkRecord,
  DailyRecord,
  IntradayRecord,
  ModelRecord,
  SummaryRecord,
  TableExtent,
} from './layout.js';
import { damaged, dataOf, verify } from './sealed-record.js';

const RECORDS_PER_SYMBOL = 300;

type Records = ReadonlyMap<string, string>;

export interface Restored<Cursor> {
  readonly states: SymbolState[];
  /** Undefined if nothing was ever stored. */
  readonly cursor: Cursor | undefined;
}

/** All records have been verified by now. */
function read<Data>(records: Records, key: string, isCurrent: (data: Data) => boolean = () => true): Data {
  const value = records.get(key);
  if (value === undefined) throw damaged(`the record "${key}" is missing`);
  const data = dataOf<Data>(value);
  if (!isCurrent(data)) throw damaged(`the record "${key}" is out of step with the others`);
  return data;
}

function readTable(records: Records, tableKey: string, extent: TableExtent): RollingTable {
  const table = emptyTable(extent.columns, extent.edition, extent.firstRow);
  for (const chunk of chunksOf(extent.firstRow, extent.endRow)) {
    read<ChunkRecord>(records, keys.chunk(tableKey, chunk), ({ edition, values }) => {
      unpackNumbers(values, table.values);
      return (
        edition === extent.edition && endRow(table) === Math.min(extent.endRow, (chunk + 1) * CHUNK_ROWS)
      );
    });
  }
  return table;
}

function readModel(
  records: Records,
  symbol: string,
  { fitSerial, scores, ...rest }: ModelRecord,
): ModelState {
  return {
    ...rest,
    active:
      fitSerial === 0
        ? null
        : read<ActiveFit>(records, keys.fit(symbol, rest.name), (fit) => fit.serial === fitSerial),
    scores: readTable(records, keys.scores(symbol, rest.name), scores),
  };
}

function readSymbol(records: Records, symbol: string): SymbolState {
  const live = read<IntradayRecord>(records, keys.intraday(symbol));
  const daily = read<DailyRecord>(
    records,
    keys.daily(symbol),
    (record) => record.dailyRevision === live.dailyRevision,
  );
  const state = {
    symbol,
    ...live,
    ...daily,
    days: readTable(records, keys.days(symbol), daily.days),
    models: daily.models.map((model) => readModel(records, symbol, model)),
  };
  saveMemory(state);
  return state;
}

/** Yields after about a symbol's worth of work. */
function* restoring<Cursor>(records: Records): Generator<void, Restored<Cursor>> {
  if (records.size === 0) return { states: [], cursor: undefined };
  const symbols = new Set<string>();
  let count = 0;
  for (const [key, value] of records) {
    // A newer release may have written records that nothing here would ask for.
    verify(key, value);
    symbols.add(key.split(',', 1)[0]);
    if (++count % RECORDS_PER_SYMBOL === 0) yield;
  }

  const summary = read<SummaryRecord<Cursor>>(records, keys.summary);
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
  return { states, cursor: summary.cursor };
}

/** Rebuilds every symbol from the latest value of each key. Throws unless all of it is there, whole and in step. */
export function restore<Cursor>(records: Records): Restored<Cursor> {
  for (const work = restoring<Cursor>(records); ;) {
    const { done, value } = work.next();
    if (done) return value;
  }
}

/** The same, for a process that must keep answering meanwhile. */
export async function restoreInTurns<Cursor>(records: Records): Promise<Restored<Cursor>> {
  for (const work = restoring<Cursor>(records), turns = new Turns(); ; await turns.take()) {
    const { done, value } = work.next();
    if (done) return value;
  }
}
