// Finds the first difference between two outputs. What no accepted difference concerns is compared as raw bytes.
import type { AcceptedDifference } from './accepted.js';

export type Side = 'release' | 'checkout';

export interface Outputs extends Readonly<Record<Side, string>> {
  readonly format: 'events' | 'backtest' | 'metrics';
}

const CONTEXT_CHARACTERS = 70;

/** Whether there was any to remove. */
function removeField(value: unknown, [name, ...rest]: readonly string[]): boolean {
  if (Array.isArray(value)) return value.filter((member) => removeField(member, [name, ...rest])).length > 0;
  if (typeof value !== 'object' || value === null || !Object.hasOwn(value, name)) return false;
  return rest.length > 0 ? removeField(Reflect.get(value, name), rest) : Reflect.deleteProperty(value, name);
}

function withoutFields(
  json: string,
  of: string,
  side: Side,
  accepted: readonly AcceptedDifference[],
): string {
  const paths = accepted.flatMap((each) =>
    (each.kind === 'corrected-field' || (each.kind === 'added-field' && side === 'checkout')) &&
    each.of === of
      ? [each.path.split('.')]
      : [],
  );
  if (paths.length === 0) return json;
  const value: unknown = JSON.parse(json);
  if (paths.filter((path) => removeField(value, path)).length === 0) return json;
  return JSON.stringify(value, null, /^\{\n( +)/.exec(json)?.[1]) + json.slice(json.trimEnd().length);
}

export function metricNameOf(line: string): string | undefined {
  return /^(?:# (?:HELP|TYPE) )?(\w+)/.exec(line)?.[1];
}

function comparedLines(outputs: Outputs, side: Side, accepted: readonly AcceptedDifference[]): string[] {
  const text = outputs[side];
  const added = side === 'checkout' ? accepted : [];
  switch (outputs.format) {
    case 'backtest':
      return withoutFields(text, 'backtest', side, accepted).split('\n');
    case 'metrics':
      // A metric runs from its HELP line to the next.
      return text
        .split(/^(?=# HELP )/m)
        .filter(
          (metric) =>
            !added.some((each) => each.kind === 'added-series' && each.name === metricNameOf(metric)),
        )
        .join('')
        .split('\n')
        .filter(
          (line) => !added.some((each) => each.kind === 'added-series' && line.startsWith(`${each.name} `)),
        );
    case 'events':
      return text.split('\n').flatMap((line) => {
        const type = /"type":"([^"]+)"/.exec(line)?.[1] ?? '';
        const isAdded = added.some((each) => each.kind === 'added-event' && each.type === type);
        return isAdded ? [] : [withoutFields(line, type, side, accepted)];
      });
  }
}

function excerpt(line: string | undefined, column: number): string {
  if (line === undefined) return '(no more output)';
  const [start, end] = [Math.max(0, column - CONTEXT_CHARACTERS), column + CONTEXT_CHARACTERS];
  return `${start > 0 ? '…' : ''}${line.slice(start, end)}${end < line.length ? '…' : ''}`;
}

function describe(index: number, release: string | undefined, checkout: string | undefined): string {
  let column = 0;
  while (release?.[column] !== undefined && release[column] === checkout?.[column]) column++;
  const ids = new Set([release, checkout].flatMap((line) => /"id":"([^"]+)"/.exec(line ?? '')?.[1] ?? []));
  const indent = column > CONTEXT_CHARACTERS ? CONTEXT_CHARACTERS + 1 : column;
  return [
    `line ${index + 1}, column ${column + 1}${ids.size > 0 ? `, event ${[...ids].join(' against ')}` : ''}`,
    `  release:  ${excerpt(release, column)}`,
    `  checkout: ${excerpt(checkout, column)}`,
    `            ${' '.repeat(indent)}^`,
  ].join('\n');
}

/** In words, or undefined if the outputs are the same. Empty output is never the same as anything. */
export function firstDifference(
  outputs: Outputs,
  accepted: readonly AcceptedDifference[],
): string | undefined {
  for (const side of ['release', 'checkout'] as const)
    if (outputs[side].trim() === '') return `the ${side} gave no output`;
  const release = comparedLines(outputs, 'release', accepted);
  const checkout = comparedLines(outputs, 'checkout', accepted);
  for (let index = 0; index < Math.max(release.length, checkout.length); index++)
    if (release[index] !== checkout[index]) return describe(index, release.at(index), checkout.at(index));
  return undefined;
}
