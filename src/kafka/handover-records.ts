// A handover as records of the input topic: the state in the store's own layout, compressed, cut into parts and sealed.
import { createHash } from 'node:crypto';
import { gunzipSync, gzipSync } from 'node:zlib';
import type { Handover, HandoverEnvelope } from '../engine/names/handover.js';
import { messageOf } from '../errors.js';
import type { Envelope, Refusal } from '../market/messages.js';
import { Checkpointer } from '../store/checkpointer.js';
import { FORMAT_VERSION } from '../store/migrations.js';
import { restore } from '../store/restore.js';
import { seal, unseal, verify } from '../store/sealed-record.js';
import type { FetchedRecord, Outgoing } from './client/client.js';

interface Part {
  /** The SHA-256 of all the parts' text. */
  readonly digest: string;
  readonly index: number;
  readonly count: number;
  readonly text: string;
}

interface Contents extends Omit<Handover, 'state'> {
  readonly records?: [key: string, value: string][];
}

/** No symbol has a comma. The name of the state topic follows, which tells one deployment's from another's. */
const KEY_PREFIX = ',handover,';
/** An eighth of what a broker takes in a record by default. */
const PART_CHARACTERS = 131_072;
const MOST_QUOTED_CHARACTERS = 200;

function digestOf(text: string): string {
  return createHash('sha256').update(text).digest('hex');
}

export function handoverRecords({ state, ...rest }: Handover, stateTopic: string): Outgoing[] {
  const records = state && new Checkpointer().changes([state], null);
  const contents: Contents = { ...rest, records: records?.map(({ key, value }) => [key, value ?? '']) };
  const whole = gzipSync(JSON.stringify(contents)).toString('base64');
  const [key, digest] = [KEY_PREFIX + stateTopic, digestOf(whole)];
  const count = Math.ceil(whole.length / PART_CHARACTERS);
  return Array.from({ length: count }, (_, index) => {
    const text = whole.slice(index * PART_CHARACTERS, (index + 1) * PART_CHARACTERS);
    return { key, value: seal(key, { digest, index, count, text } satisfies Part) };
  });
}

export function isHandoverRecord({ key }: FetchedRecord): boolean {
  return key?.toString('latin1', 0, KEY_PREFIX.length) === KEY_PREFIX;
}

function refusal(problem: string): Refusal {
  return { type: 'refusal', reason: 'malformed', detail: `this record of a rename's handover ${problem}` };
}

/** Keeps a record's place among the envelopes until `withHandovers` has read it. */
export class HandoverPart implements Envelope {
  readonly message = refusal('was not read');
  readonly position: number;
  readonly text: string;

  constructor(
    readonly source: string,
    readonly record: FetchedRecord,
    readonly receivedAtMs: number,
  ) {
    this.position = Number(record.offset);
    this.text = record.value?.toString('utf8', 0, MOST_QUOTED_CHARACTERS) ?? '';
  }
}

/** A sound record of a later format throws, as rejecting it would lose the state. */
function partIn(record: FetchedRecord, stateTopic: string): Part | Refusal {
  const [key, value] = [String(record.key), String(record.value)];
  if (key !== KEY_PREFIX + stateTopic) return refusal('was written by a deployment with another state topic');
  try {
    verify(key, value.replace(/^\{"version":[1-9]\d*/, `{"version":${FORMAT_VERSION}`));
  } catch {
    return refusal('fails its checksum');
  }
  return { ...unseal<Part>('handover', key, value) };
}

function handoverIn(whole: string, digest: string): Handover | Refusal {
  if (digestOf(whole) !== digest) return refusal('lacks some of its parts');
  try {
    const { records, ...rest } = JSON.parse(gunzipSync(Buffer.from(whole, 'base64')).toString()) as Contents;
    return { ...rest, state: records && restore(new Map(records)).states[0] };
  } catch (error) {
    return refusal(`cannot be read: ${messageOf(error)}`);
  }
}

async function wholeText(
  first: Part,
  sources: readonly (Iterable<FetchedRecord> | AsyncIterable<FetchedRecord>)[],
  stateTopic: string,
): Promise<string> {
  const texts = [first.text];
  for (const source of sources) {
    if (!(texts.length < first.count)) break;
    for await (const record of source) {
      const part = isHandoverRecord(record) ? partIn(record, stateTopic) : undefined;
      if (part && 'digest' in part && part.digest === first.digest && part.index === texts.length)
        texts.push(part.text);
      if (texts.length === first.count) break;
    }
  }
  return texts.join('');
}

/**
 * Puts each whole handover in the place of its first part, and leaves out the other parts. They were committed
 * together, so any that this fetch lacks lie ahead in the log. No half of a handover need therefore be stored.
 */
export async function withHandovers(
  envelopes: Envelope[],
  stateTopic: string,
  recordsAhead: () => AsyncIterable<FetchedRecord>,
): Promise<Envelope[]> {
  const parts = envelopes.filter((envelope) => envelope instanceof HandoverPart);
  if (parts.length === 0) return envelopes;
  const read = new Map<Envelope, (Envelope | HandoverEnvelope)[]>();
  for (const [i, place] of parts.entries()) {
    const part = partIn(place.record, stateTopic);
    const { source, position, text, receivedAtMs } = place;
    const origin = { source, position, text, truncated: true, receivedAtMs } as const;
    if ('reason' in part) read.set(place, [{ ...origin, message: part }]);
    else if (part.index > 0) read.set(place, []);
    else {
      const later = parts.slice(i + 1).map(({ record }) => record);
      const found = handoverIn(await wholeText(part, [later, recordsAhead()], stateTopic), part.digest);
      read.set(place, [
        'reason' in found
          ? { ...origin, message: found }
          : { ...origin, message: found.input.message, handover: found },
      ]);
    }
  }
  return envelopes.flatMap((envelope) => read.get(envelope) ?? envelope);
}
