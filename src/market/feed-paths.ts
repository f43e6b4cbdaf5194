// Paths into a vendor's JSON message, and conditions on what they find.

const STEPS = String.raw`[^\s|=!,.[\]]+(?:\.[^\s|=!,.[\]]+|\[\d+\])*|(?:\[\d+\])+`;
/** `a.b`, `a.0` or `a[0]`. Of `a|b` the first that is there counts. */
export const PATH = `(?:${STEPS})(?:\\|(?:${STEPS}))*`;
/** `path`, `!path`, `path=a|b` or `path!=a|b`. */
export const CONDITION = new RegExp(`^(?:(!?)(${PATH})|(${PATH})(!?)=(.+))$`);

/** Where a path is looked up. */
export interface Scope {
  /** The tick, or what may be one. */
  readonly item: unknown;
  /** The message that holds it. */
  readonly message: unknown;
  readonly key: string | undefined;
  readonly receivedAtMs: number;
}

export type Lookup = (scope: Scope) => unknown;

function follow(start: unknown, steps: readonly string[]): unknown {
  let value = start;
  for (const [i, step] of steps.entries()) {
    if (typeof value !== 'object' || value === null) return undefined;
    if (step === '*') return Object.values(value).flatMap((each) => follow(each, steps.slice(i + 1)) ?? []);
    value = Object.hasOwn(value, step) ? (value as Record<string, unknown>)[step] : undefined;
  }
  return value ?? undefined;
}

function lookupOfOne(path: string): Lookup {
  if (path === '$key') return ({ key }) => key;
  if (path === '$received') return ({ receivedAtMs }) => new Date(receivedAtMs).toISOString();
  const steps = path.split(/[.[\]]/).filter((step) => step !== '');
  const belowRoot = steps.slice(1);
  if (steps[0] === '$') return ({ message }) => follow(message, belowRoot);
  // A position in a tick has nothing to do with the same position in its message.
  if (/^\d+$/.test(steps[0])) return ({ item }) => follow(item, steps);
  return ({ item, message }) =>
    follow(item, steps) ?? (item === message ? undefined : follow(message, steps));
}

/** Looks in the tick and then in its message. It finds undefined for null, and for an empty path. */
export function lookupOf(path: string): Lookup {
  const lookups = path === '' ? [] : path.split('|').map(lookupOfOne);
  return lookups.length === 1
    ? lookups[0]
    : (scope) => lookups.reduce<unknown>((found, each) => found ?? each(scope), undefined);
}

interface Condition {
  readonly path: string;
  /** Undefined if it asks only whether the path is there. */
  readonly values: readonly string[] | undefined;
  readonly isNegated: boolean;
}

export function parseCondition(text: string): Condition {
  const [, absent, alone, compared, differs, listed] = (CONDITION.exec(text) ?? []) as (string | undefined)[];
  return {
    path: alone ?? compared ?? '',
    values: listed?.split('|'),
    isNegated: (absent ?? differs) === '!',
  };
}

/** Values are compared as text. A list matches if any of its elements does. */
function matches(found: unknown, values: readonly string[]): boolean {
  if (Array.isArray(found)) return found.some((each) => matches(each, values));
  const isText = typeof found === 'string' || typeof found === 'number' || typeof found === 'boolean';
  return isText && values.includes(String(found));
}

/** Whether all of the conditions hold. */
export function testOf(conditions: readonly string[]): (scope: Scope) => boolean {
  const tests = conditions.map(parseCondition).map(({ path, values, isNegated }) => {
    const lookup = lookupOf(path);
    return (scope: Scope): boolean => {
      const found = lookup(scope);
      return (values ? matches(found, values) : found !== undefined) !== isNegated;
    };
  });
  return (scope) => tests.every((test) => test(scope));
}
