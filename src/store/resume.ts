// An input is known by its content, not its name: so a file that has grown, or the same bytes piped in again,
// resumes, and a new file under an old name is read from its start.
import { createHash } from 'node:crypto';
import { crc32 } from 'node:zlib';
import { InputError } from '../errors.js';
import type { Envelope } from '../market/messages.js';
import type { Log } from '../runtime/log.js';
import type { RecordEnvelope } from '../sources/files/file-envelope.js';
import type { Change } from './checkpointer.js';
import { seal, unseal } from './sealed-record.js';

/** The checksum of an input's first so many records. */
type Mark = readonly [count: number, checksum: number];

export interface InputBatch {
  readonly envelopes: readonly Envelope[];
  /** What is counted in the marks, if that is not just the envelopes. */
  readonly records?: readonly RecordEnvelope[];
  /** Set for a source that cannot be read again, and so needs no marks. */
  readonly isUnrepeatable?: boolean;
  /** To be committed with them. */
  readonly progress?: Change;
}

const MOST_UNVERIFIED_RECORDS = 200_000;

function keyOf({ text, markedText = text, message }: RecordEnvelope): string {
  return `input:${createHash('sha256').update(`${message.symbol},${markedText}`).digest('hex')}`;
}

function isKept({ isSkipped }: RecordEnvelope): boolean {
  return isSkipped !== true;
}

/** Leaves out the records that earlier runs have committed. */
export async function* skipCommitted(
  batches: AsyncIterable<InputBatch>,
  stored: Map<string, string>,
  log: Log,
): AsyncGenerator<InputBatch> {
  // One at each power of two, so that a difference shows by twice its distance from the start.
  const marks: Mark[] = [];
  let expected: Mark[] = [];
  let unverified: Envelope[] = [];
  let key: string | undefined;
  let [count, checksum, previousChecksum, verifiedCount] = [0, 0, 0, 0];

  /** The records since the last mark that matched, which turn out not to be the ones committed. */
  function departure(source: string): Envelope[] {
    const problem = `${source} begins like an input already read, but differs somewhere after its first ${verifiedCount} records`;
    if (unverified.length < count - verifiedCount)
      throw new InputError(`${problem}; give only the new records`);
    log.warn(`${problem}; it is read from there`);
    expected = [];
    return unverified.splice(0);
  }

  function progress(recordKey: string): Change {
    // The last record may have been half written, so the one before it is marked too.
    const latest: Mark[] = [
      [count - 1, previousChecksum],
      [count, checksum],
    ];
    const value = seal(recordKey, [
      ...marks.filter(([marked]) => marked < count - 1),
      ...latest.filter(([marked]) => marked > 0),
    ]);
    stored.set(recordKey, value);
    return { key: recordKey, value };
  }

  for await (const batch of batches) {
    if (batch.isUnrepeatable) {
      yield batch;
      continue;
    }
    const records: readonly RecordEnvelope[] = batch.records ?? batch.envelopes;
    let fresh: Envelope[] = [];
    for (const envelope of records) {
      if (key === undefined) {
        const earlier = stored.get((key = keyOf(envelope)));
        if (earlier !== undefined) expected = unseal<Mark[]>('resume', key, earlier);
      }
      previousChecksum = checksum;
      checksum = crc32(`${envelope.markedText ?? envelope.text}\n`, checksum);
      if (++count === 2 ** marks.length) marks.push([count, checksum]);

      if (expected.length === 0) fresh.push(envelope);
      else if (unverified.length < MOST_UNVERIFIED_RECORDS) unverified.push(envelope);
      if (expected.at(0)?.[0] !== count) continue;
      if (expected.shift()?.[1] !== checksum) fresh = departure(envelope.source);
      else if (expected.length === 0)
        log.info(`${envelope.source}: resuming after the ${count} records already read`);
      [unverified, verifiedCount] = [[], count];
    }
    // An empty batch still lets the driver notice a request to stop.
    yield key !== undefined && fresh.length > 0
      ? { envelopes: fresh.filter(isKept), progress: progress(key) }
      : { envelopes: [] };
  }
  if (key !== undefined && unverified.length > 0)
    yield { envelopes: departure(unverified[0].source).filter(isKept), progress: progress(key) };
}
