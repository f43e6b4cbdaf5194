// The books' documents as stored records. A summary holds their count and the sum of their checksums, so one that is
// missing or outdated shows.
import { crc32 } from 'node:zlib';
import type { Change } from './checkpointer.js';
import { damaged, seal, unseal } from './sealed-record.js';

/** No symbol is empty, so in a state folder these stand apart from the symbols' records. */
const PREFIX = ',books,';
const SUMMARY_KEY = `${PREFIX}summary`;

interface Summary<Cursor> {
  readonly documents: number;
  readonly checksumSum: number;
  readonly cursor: Cursor;
}

/** Knows what is stored, and so what a commit must write. After a commit that fails it must be discarded. */
export class BookRecords<Cursor> {
  /** Undefined if nothing was ever stored. */
  readonly cursor: Cursor | undefined;
  private readonly checksums = new Map<string, number>();
  private checksumSum = 0;

  /** Fills `documents` with those that the records hold. Throws unless all of them are there, whole and in step. */
  constructor(records: ReadonlyMap<string, string>, documents: Map<string, unknown>) {
    for (const [key, value] of records) {
      if (!key.startsWith(PREFIX) || key === SUMMARY_KEY) continue;
      documents.set(key.slice(PREFIX.length), unseal('book', key, value));
      this.note(key, value);
    }
    const stored = records.get(SUMMARY_KEY);
    const summary = stored === undefined ? undefined : unseal<Summary<Cursor>>('book', SUMMARY_KEY, stored);
    if ((summary?.documents ?? 0) !== this.checksums.size || (summary?.checksumSum ?? 0) !== this.checksumSum)
      throw damaged("the books' records are out of step with their summary");
    this.cursor = summary?.cursor;
  }

  changes(documents: ReadonlyMap<string, unknown>, cursor: Cursor): Change[] {
    const changes: Change[] = [];
    for (const [name, data] of documents) {
      const key = PREFIX + name;
      if (data === undefined && !this.checksums.has(key)) continue;
      const value = data === undefined ? null : seal(key, data);
      this.note(key, value);
      changes.push({ key, value });
    }
    const summary: Summary<Cursor> = {
      documents: this.checksums.size,
      checksumSum: this.checksumSum,
      cursor,
    };
    return [...changes, { key: SUMMARY_KEY, value: seal(SUMMARY_KEY, summary) }];
  }

  private note(key: string, value: string | null): void {
    const checksum = value === null ? 0 : crc32(value);
    this.checksumSum = (this.checksumSum + checksum - (this.checksums.get(key) ?? 0)) >>> 0;
    if (value === null) this.checksums.delete(key);
    else this.checksums.set(key, checksum);
  }
}
