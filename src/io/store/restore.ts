import { CHUNK_ROWS, emptyTable, endRow, type RollingTable } from '../../engine/rolling-table.js';
import type { ActiveFit, ModelState, SymbolState } from '../../engine/state.js';
import { chunksOf, keys, unpackNumbers } from './layout.js';
import type {
  ChunkRecord,
  DailyRecord,
  IntradayRecord,
  ModelRecord,
  SummaryRecord,
  TableExtent,
} from './layout.js';
import { damaged, unseal, verify } from './sealed-record.js';

type Records = ReadonlyMap<string, string>;

export interface Restored<Cursor> {
  readonly states: SymbolState[];
  /** Undefined if nothing was ever stored. */
  readonly cursor: Cursor | undefined;
}

function read<Data>(records: Records, key: string, isCurrent: (data: Data) => boolean = () => true): Data {
  const value = records.get(key);
  if (value === undefined) throw damaged(`the record "${key}" is missing`);
  const data = unseal<Data>(key, value);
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
  return {
    symbol,
    ...live,
    ...daily,
    days: readTable(records, keys.days(symbol), daily.days),
    models: daily.models.map((model) => readModel(records, symbol, model)),
  };
}

/** Rebuilds every symbol from the latest value of each key. Throws unless all of it is there, whole and in step. */
export function restore<Cursor>(records: Records): Restored<Cursor> {
  if (records.size === 0) return { states: [], cursor: undefined };
  // A newer release may have written records that nothing here would ask for.
  for (const [key, value] of records) verify(key, value);

  const summary = read<SummaryRecord<Cursor>>(records, keys.summary);
  const symbols = [...records.keys()].map((key) => key.split(',', 1)[0]);
  const states = [...new Set(symbols)]
    .filter((symbol) => records.has(keys.intraday(symbol)))
    .map((symbol) => readSymbol(records, symbol));
  if (states.length !== summary.symbols)
    throw damaged(`it holds ${states.length} of its ${summary.symbols} symbols`);
  if (states.reduce((sum, { revision }) => sum + revision, 0) !== summary.revisionSum) {
    throw damaged("a symbol's records are out of step with the input's position");
  }
  return { states, cursor: summary.cursor };
}
