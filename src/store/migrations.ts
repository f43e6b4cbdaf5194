// How the records of an earlier format become this release's. A record is migrated each time it is read, and takes the
// new format when it next changes. So an upgrade rewrites nothing at once, and a store may hold several formats.

/** `book` is any of the books' records, and `update` a message on the topic of book updates. */
export type RecordKind =
  'summary' | 'intraday' | 'daily' | 'fit' | 'chunk' | 'resume' | 'book' | 'update' | 'former' | 'handover';

/** From one format to the next. A kind that it leaves out has not changed. */
type Migration = Partial<Record<RecordKind, (data: unknown, key: string) => unknown>>;

/** The first takes format 1 to format 2. One that has been released is never changed. */
const MIGRATIONS: readonly Migration[] = [
  // Format 2 only adds what restatements need, but a reader of format 1 would pass over that and give wrong figures.
  {},
];

export const FORMAT_VERSION = MIGRATIONS.length + 1;

export function isUnchangedSince(kind: RecordKind, version: number): boolean {
  return MIGRATIONS.every((step, i) => i < version - 1 || step[kind] === undefined);
}

export function migrated(kind: RecordKind, key: string, version: number, data: unknown): unknown {
  return MIGRATIONS.slice(version - 1).reduce(
    (each, step) => (step[kind] ? step[kind](each, key) : each),
    data,
  );
}
