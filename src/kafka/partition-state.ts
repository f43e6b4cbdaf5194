import type { SymbolState } from '../engine/state/state.js';
import { InputError } from '../errors.js';
import { restorePaced } from '../store/restore.js';
import type { PartitionWriter } from './partition-writer.js';
import { takeOverState, type StageLink } from './stored-state.js';

/** The next offset to read, and what gives it its meaning. */
export interface KafkaCursor {
  readonly offset: number;
  readonly inputTopic: string;
  readonly group: string;
  readonly partitions: number;
}

export interface PartitionLink extends StageLink {
  readonly partitionCount: number;
  readonly writer: PartitionWriter;
}

export function cursorAt(offset: number, { settings, partitionCount }: PartitionLink): KafkaCursor {
  return { offset, inputTopic: settings.inputTopic, group: settings.group, partitions: partitionCount };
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

export async function takeOver(
  link: PartitionLink,
  stop: AbortSignal,
): Promise<{ states: SymbolState[]; offset: number }> {
  const { reader, settings } = link;
  const { states, cursor } = await takeOverState(link, stop, restorePaced<KafkaCursor>);
  if (cursor !== undefined) checkCursor(cursor, link);
  return { states, offset: cursor?.offset ?? (await reader.startOffset(settings.inputTopic)) };
}
