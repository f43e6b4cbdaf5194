import type { Kafka } from 'kafkajs';
import type { SymbolState } from '../../engine/state.js';
import { FatalError, InputError } from '../../errors.js';
import type { Settings } from '../../settings/definitions.js';
import { restoreInTurns, type Restored } from '../store/restore.js';
import { StateError } from '../store/sealed-record.js';
import type { PartitionReader } from './partition-reader.js';
import type { PartitionWriter } from './partition-writer.js';
import { withAdmin } from './topics.js';

/** The next offset to read, and what gives it its meaning. */
export interface KafkaCursor {
  readonly offset: number;
  readonly inputTopic: string;
  readonly group: string;
  readonly partitions: number;
}

export interface PartitionLink {
  readonly kafka: Kafka;
  readonly settings: Settings;
  readonly partitionCount: number;
  readonly reader: PartitionReader;
  readonly writer: PartitionWriter;
}

const FETCH_WAIT_MS = 100;
const STALL_MS = 60_000;

export function cursorAt(offset: number, { settings, partitionCount }: PartitionLink): KafkaCursor {
  return { offset, inputTopic: settings.inputTopic, group: settings.group, partitions: partitionCount };
}

async function latestRecords(
  { reader, settings }: PartitionLink,
  endOffset: number,
  stop: AbortSignal,
): Promise<Map<string, string>> {
  const latest = new Map<string, string>();
  let offset = await reader.startOffset(settings.stateTopic);
  for (let progressMs = Date.now(); offset < endOffset;) {
    stop.throwIfAborted();
    if (Date.now() - progressMs > STALL_MS)
      throw new Error(`reading the state stalled at offset ${offset} of ${endOffset}`);
    const { records, nextOffset } = await reader.fetch(settings.stateTopic, offset, FETCH_WAIT_MS);
    for (const { key, value } of records) {
      if (value === null) latest.delete(String(key));
      else latest.set(String(key), value.toString());
    }
    if (nextOffset > offset) [offset, progressMs] = [nextOffset, Date.now()];
  }
  return latest;
}

/** Starting again from nothing would emit every event a second time. */
async function checkNeverRan({ kafka, settings, reader }: PartitionLink): Promise<void> {
  const { group, inputTopic, stateTopic } = settings;
  const topics = await withAdmin(kafka, (admin) =>
    admin.fetchOffsets({ groupId: group, topics: [inputTopic] }),
  );
  const offset = Number(
    topics.at(0)?.partitions.find(({ partition }) => partition === reader.partition)?.offset,
  );
  if (offset > 0) {
    throw new StateError(
      `the state is empty, although the group ${group} has read ${inputTopic} up to offset ${offset}. ` +
        `Bring ${stateTopic} back, or start afresh with a new group and new output topics`,
    );
  }
}

function checkCursor(stored: KafkaCursor, link: PartitionLink): void {
  const current = cursorAt(stored.offset, link);
  for (const name of ['inputTopic', 'group', 'partitions'] as const) {
    if (stored[name] === current[name]) continue;
    const difference = `${name} ${stored[name]}, not ${current[name]}`;
    throw new InputError(
      `the state in ${link.settings.stateTopic} was made with ${difference}; use a state topic of its own for each`,
    );
  }
}

/** Shuts out earlier owners of the partition, and reads what they committed. */
export async function takeOver(
  link: PartitionLink,
  stop: AbortSignal,
): Promise<{ states: SymbolState[]; offset: number }> {
  const { reader, writer, settings } = link;
  const records = await latestRecords(link, await writer.fence(), stop);
  let restored: Restored<KafkaCursor>;
  try {
    restored = await restoreInTurns(records);
    if (restored.cursor === undefined) await checkNeverRan(link);
  } catch (error) {
    if (!(error instanceof StateError)) throw error;
    // Had another owner written meanwhile, sound state could look damaged. Then this throws, and we try again.
    await writer.fence();
    throw new FatalError(
      `${settings.stateTopic}, partition ${reader.partition}: ${error.message}. It was left untouched.`,
    );
  }
  const { states, cursor } = restored;
  if (cursor !== undefined) checkCursor(cursor, link);
  return { states, offset: cursor?.offset ?? (await reader.startOffset(settings.inputTopic)) };
}
