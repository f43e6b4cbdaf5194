// Taking over a task's state from its compacted topic.
import { FatalError } from '../errors.js';
import type { Settings } from '../settings/definitions.js';
import { StateError } from '../store/sealed-record.js';
import type { FencedWriter, KafkaClient, PartitionReader } from './client/client.js';

export interface TaskLink {
  readonly client: KafkaClient;
  readonly settings: Settings;
  readonly reader: PartitionReader;
  readonly writer: FencedWriter;
}

const FETCH_WAIT_MS = 100;
const STALL_MS = 60_000;

async function latestRecords(
  { reader, writer: { place } }: TaskLink,
  endOffset: number,
  stop: AbortSignal,
): Promise<Map<string, string>> {
  const latest = new Map<string, string>();
  let offset = await reader.startOffset(place.stateTopic);
  for (let progressMs = Date.now(); offset < endOffset;) {
    stop.throwIfAborted();
    if (Date.now() - progressMs > STALL_MS)
      throw new Error(`reading the state stalled at offset ${offset} of ${endOffset}`);
    const { records, nextOffset } = await reader.fetch(place.stateTopic, offset, FETCH_WAIT_MS);
    for (const { key, value } of records) {
      if (value === null) latest.delete(String(key));
      else latest.set(String(key), value.toString());
    }
    if (nextOffset > offset) [offset, progressMs] = [nextOffset, Date.now()];
  }
  return latest;
}

/** Starting again from nothing would emit every event a second time. */
async function checkNeverRan({ client, settings: { group }, writer }: TaskLink): Promise<void> {
  const { inputTopic, stateTopic, partition } = writer.place;
  const offset = await client.withAdmin((admin) => admin.groupOffset(group, inputTopic, partition));
  if (offset > 0) {
    throw new StateError(
      `the state is empty, although the group ${group} has read ${inputTopic} up to offset ${offset}. ` +
        `Bring ${stateTopic} back, or start afresh with a new group and new output topics`,
    );
  }
}

/** Shuts out earlier owners, and reads what they committed. A cursor that is undefined means that there is none. */
export async function takeOverState<State extends { readonly cursor: unknown }>(
  link: TaskLink,
  stop: AbortSignal,
  restore: (records: ReadonlyMap<string, string>) => State | Promise<State>,
): Promise<State> {
  const { writer } = link;
  const records = await latestRecords(link, await writer.fence(), stop);
  try {
    const state = await restore(records);
    if (state.cursor === undefined) await checkNeverRan(link);
    return state;
  } catch (error) {
    if (!(error instanceof StateError)) throw error;
    // Had another owner written meanwhile, sound state could look damaged. Then this throws, and we try again.
    await writer.fence();
    const { stateTopic, partition } = writer.place;
    throw new FatalError(`${stateTopic}, partition ${partition}: ${error.message}. It was left untouched.`);
  }
}
