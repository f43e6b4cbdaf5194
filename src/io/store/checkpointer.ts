import { CHUNK_ROWS, endRow, rowsOf, type RollingTable } from '../../engine/rolling-table.js';
import type { SymbolState } from '../../engine/state.js';
import { chunksOf, dailyRecordOf, keys, packNumbers } from './layout.js';
import type { ChunkRecord, DailyRecord, IntradayRecord, SummaryRecord, TableExtent } from './layout.js';
import { seal } from './sealed-record.js';

/** A null value deletes its key. */
export interface Change {
  readonly key: string;
  readonly value: string | null;
}

function put(key: string, data: unknown): Change {
  return { key, value: seal(key, data) };
}

function* tableChanges(
  tableKey: string,
  table: RollingTable | undefined,
  stored: TableExtent | undefined,
): Generator<Change> {
  const [firstRow, end] = table ? [table.firstRow, endRow(table)] : [0, 0];
  for (const chunk of stored ? chunksOf(stored.firstRow, stored.endRow) : []) {
    const isKept = end > firstRow && (chunk + 1) * CHUNK_ROWS > firstRow && chunk * CHUNK_ROWS < end;
    if (!isKept) yield { key: keys.chunk(tableKey, chunk), value: null };
  }
  if (table === undefined) return;
  const firstNewRow = stored?.edition === table.edition ? Math.max(firstRow, stored.endRow) : firstRow;
  const chunks = chunksOf(firstNewRow, end);
  const cells = rowsOf(table, chunks.length > 0 ? chunks[0] * CHUNK_ROWS : end, end);
  const size = CHUNK_ROWS * table.columns;
  for (const [i, chunk] of chunks.entries()) {
    const values = packNumbers(cells.subarray(i * size, (i + 1) * size));
    yield put(keys.chunk(tableKey, chunk), { edition: table.edition, values } satisfies ChunkRecord);
  }
}

function* dailyChanges(
  { symbol, days, models }: SymbolState,
  stored: DailyRecord | undefined,
): Generator<Change> {
  yield* tableChanges(keys.days(symbol), days, stored?.days);
  for (const name of new Set([...models, ...(stored?.models ?? [])].map((model) => model.name))) {
    const model = models.find((candidate) => candidate.name === name);
    const storedModel = stored?.models.find((candidate) => candidate.name === name);
    yield* tableChanges(keys.scores(symbol, name), model?.scores, storedModel?.scores);
    if ((model?.active?.serial ?? 0) === (storedModel?.fitSerial ?? 0)) continue;
    yield model?.active
      ? put(keys.fit(symbol, name), model.active)
      : { key: keys.fit(symbol, name), value: null };
  }
}

/** Knows what is stored, and so what a commit must write. After a commit that fails it must be discarded. */
export class Checkpointer {
  private readonly stored = new Map<string, { revision: number; daily: DailyRecord }>();
  private revisionSum = 0;

  /** Takes the states as they were restored, before an engine has them. */
  constructor(restored: readonly SymbolState[] = []) {
    for (const state of restored) this.note(state, dailyRecordOf(state));
  }

  changes<Cursor>(touched: Iterable<SymbolState>, cursor: Cursor): Change[] {
    const changes: Change[] = [];
    for (const state of touched) {
      const { symbol, revision, dailyRevision, intraday } = state;
      let daily = this.stored.get(symbol)?.daily;
      if (daily?.dailyRevision !== dailyRevision) {
        for (const change of dailyChanges(state, daily)) changes.push(change);
        daily = dailyRecordOf(state);
        changes.push(put(keys.daily(symbol), daily));
      }
      changes.push(
        put(keys.intraday(symbol), { revision, dailyRevision, intraday } satisfies IntradayRecord),
      );
      this.note(state, daily);
    }
    const summary: SummaryRecord<Cursor> = {
      symbols: this.stored.size,
      revisionSum: this.revisionSum,
      cursor,
    };
    changes.push(put(keys.summary, summary));
    return changes;
  }

  private note({ symbol, revision }: SymbolState, daily: DailyRecord): void {
    this.revisionSum += revision - (this.stored.get(symbol)?.revision ?? 0);
    this.stored.set(symbol, { revision, daily });
  }
}
