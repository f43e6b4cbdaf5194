import type { NameChanges } from '../engine/names/names.js';
import { CHUNK_ROWS, endRow, rowsOf, type RollingTable } from '../engine/state/rolling-table.js';
import type { ModelState, SymbolState } from '../engine/state/state.js';
import { scratchRoom } from '../numerics/scratch.js';
import { chunksOf, dailyRecordOf, keys, packNumbers } from './layout.js';
import type { ChunkRecord, IntradayRecord, SummaryRecord } from './layout.js';
import { seal } from './sealed-record.js';

/** A null value deletes its key. */
export interface Change {
  readonly key: string;
  readonly value: string | null;
}

/** Takes a commit's records in order. It must be done with the data when it returns. */
export interface RecordSink {
  put(key: string, data: unknown): void;
  remove(key: string): void;
}

type StoredTable = Pick<RollingTable, 'edition' | 'rewrites' | 'firstRow'> & { readonly endRow: number };

interface StoredModel {
  readonly name: string;
  readonly fitSerial: number;
  readonly scores: StoredTable;
}

/** As much of a symbol's records as tells what has changed since. */
interface Stored {
  revision: number;
  readonly dailyRevision: number;
  readonly days: StoredTable;
  readonly models: readonly StoredModel[];
}

const chunkRoom = scratchRoom();

function firstChangedRow({ firstRow, rewrites }: RollingTable, stored: StoredTable): number {
  const dropped = (firstRow - stored.firstRow) / CHUNK_ROWS;
  const chunk = rewrites.findIndex((count, i) => count !== (stored.rewrites.at(i + dropped) ?? 0));
  return Math.max(firstRow, Math.min(stored.endRow, chunk < 0 ? Infinity : firstRow + chunk * CHUNK_ROWS));
}

function writeTable(
  sink: RecordSink,
  tableKey: string,
  table: RollingTable | undefined,
  stored: StoredTable | undefined,
): void {
  const firstRow = table?.firstRow ?? 0;
  const end = table ? endRow(table) : 0;
  if (stored && (firstRow !== stored.firstRow || end < stored.endRow)) {
    const kept = chunksOf(firstRow, end);
    for (const chunk of chunksOf(stored.firstRow, stored.endRow))
      if (!(chunk >= kept[0] && chunk < kept[0] + kept.length)) sink.remove(keys.chunk(tableKey, chunk));
  }
  if (table === undefined) return;
  const firstNewRow = stored?.edition === table.edition ? firstChangedRow(table, stored) : firstRow;
  const chunks = chunksOf(firstNewRow, end);
  if (chunks.length === 0) return;
  const cells = rowsOf(table, chunks[0] * CHUNK_ROWS, end, chunkRoom);
  const size = CHUNK_ROWS * table.columns;
  for (let i = 0; i < chunks.length; i++) {
    const values = packNumbers(cells.subarray(i * size, (i + 1) * size));
    const rewrites = table.rewrites.at(chunks[i] - firstRow / CHUNK_ROWS) || undefined;
    sink.put(keys.chunk(tableKey, chunks[i]), {
      edition: table.edition,
      rewrites,
      values,
    } satisfies ChunkRecord);
  }
}

function writeModel(
  sink: RecordSink,
  symbol: string,
  name: string,
  model: ModelState | undefined,
  stored: StoredModel | undefined,
): void {
  writeTable(sink, keys.scores(symbol, name), model?.scores, stored?.scores);
  if ((model?.active?.serial ?? 0) === (stored?.fitSerial ?? 0)) return;
  if (model?.active) sink.put(keys.fit(symbol, name), model.active);
  else sink.remove(keys.fit(symbol, name));
}

function writeDaily(
  sink: RecordSink,
  { symbol, days, models }: SymbolState,
  stored: Stored | undefined,
): void {
  const storedModels = stored?.models ?? [];
  writeTable(sink, keys.days(symbol), days, stored?.days);
  for (const model of models) {
    const storedModel = storedModels.find(({ name }) => name === model.name);
    writeModel(sink, symbol, model.name, model, storedModel);
  }
  for (const storedModel of storedModels) {
    if (!models.some(({ name }) => name === storedModel.name))
      writeModel(sink, symbol, storedModel.name, undefined, storedModel);
  }
}

function storedTableOf(table: RollingTable): StoredTable {
  return {
    edition: table.edition,
    rewrites: table.rewrites,
    firstRow: table.firstRow,
    endRow: endRow(table),
  };
}

function storedOf({ revision, dailyRevision, days, models }: SymbolState): Stored {
  return {
    revision,
    dailyRevision,
    days: storedTableOf(days),
    models: models.map(({ name, active, scores }) => ({
      name,
      fitSerial: active?.serial ?? 0,
      scores: storedTableOf(scores),
    })),
  };
}

/** Knows what is stored, and so what a commit must write. After a commit that fails it must be discarded. */
export class Checkpointer {
  private readonly stored = new Map<string, Stored>();
  private revisionSum = 0;

  /** Takes the states as they were restored, before an engine has them. */
  constructor(restored: readonly SymbolState[] = []) {
    for (const state of restored) {
      this.stored.set(state.symbol, storedOf(state));
      this.revisionSum += state.revision;
    }
  }

  write<Cursor>(touched: Iterable<SymbolState>, cursor: Cursor, sink: RecordSink, names?: NameChanges): void {
    if (names) this.writeNames(names, sink);
    for (const state of touched) {
      const { symbol, revision, dailyRevision, intraday } = state;
      const stored = this.stored.get(symbol);
      this.revisionSum += revision - (stored?.revision ?? 0);
      if (stored?.dailyRevision === dailyRevision) stored.revision = revision;
      else {
        writeDaily(sink, state, stored);
        sink.put(keys.daily(symbol), dailyRecordOf(state));
        this.stored.set(symbol, storedOf(state));
      }
      sink.put(keys.intraday(symbol), { revision, dailyRevision, intraday } satisfies IntradayRecord);
    }
    const summary: SummaryRecord<Cursor> = {
      symbols: this.stored.size,
      revisionSum: this.revisionSum,
      formerNames: names?.formerNameCount || undefined,
      cursor,
    };
    sink.put(keys.summary, summary);
  }

  /** What `write` gives, as text. */
  changes<Cursor>(touched: Iterable<SymbolState>, cursor: Cursor, names?: NameChanges): Change[] {
    const changes: Change[] = [];
    this.write(
      touched,
      cursor,
      {
        put: (key, data) => changes.push({ key, value: seal(key, data) }),
        remove: (key) => changes.push({ key, value: null }),
      },
      names,
    );
    return changes;
  }

  /** Before the states are written, as a name that was dropped may have a new one. */
  private writeNames({ dropped, formerNames }: NameChanges, sink: RecordSink): void {
    for (const [symbol, former] of formerNames) {
      if (former) sink.put(keys.formerName(symbol), former);
      else sink.remove(keys.formerName(symbol));
    }
    for (const symbol of dropped) {
      const stored = this.stored.get(symbol);
      if (stored === undefined) continue;
      writeTable(sink, keys.days(symbol), undefined, stored.days);
      for (const model of stored.models) writeModel(sink, symbol, model.name, undefined, model);
      sink.remove(keys.daily(symbol));
      sink.remove(keys.intraday(symbol));
      this.revisionSum -= stored.revision;
      this.stored.delete(symbol);
    }
  }
}
