import { existsSync, mkdirSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import Database from 'libsql';
import type { BookEvent } from '../books/events.js';
import type { EngineEvent } from '../engine/events.js';
import { FatalError, InputError, messageOf } from '../errors.js';
import { fileError } from '../sources/files/paths.js';
import type { Change } from './checkpointer.js';
import { FORMAT_VERSION } from './migrations.js';
import { checkVersion, damaged, StateError } from './sealed-record.js';

const FILE = 'state.db';
const LOCK_FILE = 'lock';
const EXPORT_PAGE_ROWS = 2000;

const SCHEMA = `
  CREATE TABLE records (key TEXT PRIMARY KEY, value TEXT NOT NULL);
  CREATE TABLE events (sequence INTEGER PRIMARY KEY, symbol TEXT NOT NULL, json TEXT NOT NULL, checksum INTEGER NOT NULL);
  CREATE INDEX events_by_symbol ON events (symbol, sequence);
  PRAGMA user_version = ${FORMAT_VERSION};`;

/** Adds the folder to what is wrong with the state in it. */
export function readingState<Result>(folder: string, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    const isSqlite = String((error as NodeJS.ErrnoException).code).startsWith('SQLITE');
    if (!isSqlite && !(error instanceof StateError)) throw error;
    throw new FatalError(
      `${folder}: ${(isSqlite ? damaged(messageOf(error)) : (error as Error)).message}. It was left untouched.`,
    );
  }
}

function openChecked(path: string): Database.Database {
  const database = new Database(path);
  const first = (sql: string): unknown => (database.prepare(sql).raw().all() as unknown[][])[0][0];
  database.exec('PRAGMA busy_timeout = 5000');
  checkVersion(Number(first('PRAGMA user_version')));
  const verdict = first('PRAGMA quick_check(1)');
  if (verdict !== 'ok') throw damaged(String(verdict).replaceAll('\n', ' '));
  if (first('SELECT EXISTS (SELECT 1 FROM events) > EXISTS (SELECT 1 FROM records)')) {
    throw damaged('it holds events, but not the state that gave rise to them');
  }
  return database;
}

/** The operating system drops this lock when the process dies, so a kill leaves nothing to clear away. */
function lock(folder: string): Database.Database {
  try {
    const database = new Database(join(folder, LOCK_FILE));
    database.exec('PRAGMA busy_timeout = 500; PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE');
    return database;
  } catch (error) {
    const isBusy = (error as NodeJS.ErrnoException).code === 'SQLITE_BUSY';
    throw new InputError(
      `${folder}: ${isBusy ? 'the state is in use by another tailwatch process' : `cannot lock the state: ${messageOf(error)}`}`,
    );
  }
}

/** Built aside and moved into place, so that a file of this name without its tables is always damage. */
function create(path: string): void {
  const draft = `${path}.new`;
  for (const leftover of [draft, `${draft}-journal`, `${path}-wal`, `${path}-shm`])
    rmSync(leftover, { force: true });
  const database = new Database(draft);
  database.exec(SCHEMA);
  database.close();
  renameSync(draft, path);
}

/** State and events in one SQLite file, for one process at a time. */
export class SqliteStore {
  private readonly lock: Database.Database;
  private readonly database: Database.Database;
  private statements: Record<'put' | 'remove' | 'append', Database.Statement> | undefined;

  constructor(readonly folder: string) {
    try {
      mkdirSync(folder, { recursive: true });
    } catch (error) {
      throw fileError(folder, error);
    }
    this.lock = lock(folder);
    const path = join(folder, FILE);
    if (!existsSync(path)) create(path);
    this.database = readingState(folder, () => openChecked(path));
  }

  records(): Map<string, string> {
    // The driver aborts the process on text that is not UTF-8, which damage can make it.
    const rows = this.database
      .prepare('SELECT CAST(key AS BLOB), CAST(value AS BLOB) FROM records')
      .raw()
      .all();
    return new Map((rows as ArrayBuffer[][]).map(([key, value]) => [textOf(key), textOf(value)]));
  }

  /** All or nothing, and on the disk when it returns. */
  commit(changes: readonly Change[], events: readonly (EngineEvent | BookEvent)[]): void {
    const { database } = this;
    try {
      const { put, remove, append } = (this.statements ??= this.prepareToWrite());
      database.exec('BEGIN IMMEDIATE');
      for (const { key, value } of changes) {
        if (value === null) remove.run([key]);
        else put.run([key, value]);
      }
      for (const event of events) {
        const json = JSON.stringify(event);
        append.run(['book' in event ? `,${event.book}` : (event.symbol ?? ''), json, crc32(json)]);
      }
      database.exec('COMMIT');
    } catch (error) {
      throw new FatalError(`${this.folder}: cannot write the state: ${messageOf(error)}`);
    }
  }

  close(): void {
    if (this.statements && !this.database.inTransaction)
      this.database.exec('PRAGMA wal_checkpoint(TRUNCATE)');
    this.database.close();
    this.lock.close();
  }

  private prepareToWrite(): NonNullable<SqliteStore['statements']> {
    // With a write-ahead log, `export` can read beside a run.
    this.database.exec('PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL');
    // From here on it may hold records of this format, which an earlier release must refuse.
    this.database.exec(`PRAGMA user_version = ${FORMAT_VERSION}`);
    return {
      put: this.database.prepare('INSERT OR REPLACE INTO records VALUES (?, ?)'),
      remove: this.database.prepare('DELETE FROM records WHERE key = ?'),
      append: this.database.prepare('INSERT INTO events (symbol, json, checksum) VALUES (?, ?, ?)'),
    };
  }
}

function textOf(bytes: ArrayBuffer | null): string {
  return bytes === null ? '' : Buffer.from(bytes).toString();
}

/** The stored events as JSON, by symbol and then in the order they arose, as of one commit. */
export function* storedEvents(folder: string): Generator<string> {
  const path = join(folder, FILE);
  if (!existsSync(path)) throw new InputError(`${folder}: there is no tailwatch state here`);
  const database = readingState(folder, () => openChecked(path));
  database.exec('BEGIN');
  const page = database
    .prepare(
      `SELECT CAST(symbol AS BLOB), sequence, CAST(json AS BLOB), checksum FROM events
       WHERE (symbol, sequence) > (?, ?) ORDER BY symbol, sequence LIMIT ${EXPORT_PAGE_ROWS}`,
    )
    .raw();
  for (let after: unknown[] = ['', 0]; ;) {
    const texts = readingState(folder, () =>
      (page.all(after) as [ArrayBuffer, number, ArrayBuffer, number][]).map(
        ([symbol, sequence, json, checksum]) => {
          after = [textOf(symbol), sequence];
          if (crc32(textOf(json)) !== checksum) throw damaged(`event ${sequence} fails its checksum`);
          return textOf(json);
        },
      ),
    );
    if (texts.length === 0) break;
    yield* texts;
  }
  database.close();
}
