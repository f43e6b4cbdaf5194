import type { Outputs, Side } from './difference.js';

export interface Context {
  /** The folder of each build. */
  readonly builds: Readonly<Record<Side, string>>;
  readonly models: readonly string[];
  readonly scratch: string;
}

/** Yields pairs of outputs that should be the same. */
export type Part = (context: Context) => AsyncGenerator<Outputs & { readonly name: string }>;

export async function onBothSides<Output>(
  outputOf: (side: Side) => Promise<Output>,
): Promise<Record<Side, Output>> {
  const [release, checkout] = await Promise.all([outputOf('release'), outputOf('checkout')]);
  return { release, checkout };
}

/** Sorts lines by a key, and keeps the order of those that share one. */
export function groupedBy(text: string, keyOf: (line: string) => string): string {
  const groups = new Map<string, string>();
  for (const line of text.split(/(?<=\n)/)) groups.set(keyOf(line), (groups.get(keyOf(line)) ?? '') + line);
  return [...groups.keys()]
    .sort()
    .map((key) => groups.get(key))
    .join('');
}

export function bookOf(event: string): string {
  return /"book":"([^"]+)"/.exec(event)?.[1] ?? '';
}
