// Convict's own formats take "10s" for 10 and "no" for true, so every setting has one of these instead.
import { isFields, toNumber } from '../market/fields.js';

export interface Kind<Value> {
  /** Completes "must be ...". */
  readonly expected: string;
  /** Reads a flag or variable. Text that does not suit comes back as it is, for `accepts` to refuse. */
  fromText(text: string): unknown;
  accepts(value: unknown): value is Value;
}

export function numberKind(least: number, most: number, whole = false): Kind<number> {
  return {
    expected: `a ${whole ? 'whole ' : ''}number from ${least} to ${most}`,
    fromText: (text) => (Number.isNaN(toNumber(text.trim())) ? text : Number(text)),
    accepts: (value): value is number =>
      typeof value === 'number' && value >= least && value <= most && (!whole || Number.isInteger(value)),
  };
}

export function wholeKind(least: number, most: number): Kind<number> {
  return numberKind(least, most, true);
}

export const booleanKind: Kind<boolean> = {
  expected: 'true or false',
  fromText: (text) => (text === 'true' ? true : text === 'false' ? false : text),
  accepts: (value) => typeof value === 'boolean',
};

export function textKind(expected = 'text', pattern = /^/): Kind<string> {
  return {
    expected,
    fromText: (text) => text,
    accepts: (value): value is string => typeof value === 'string' && pattern.test(value),
  };
}

export function choiceKind<Choice extends string>(...choices: Choice[]): Kind<Choice> {
  return {
    expected: `one of ${choices.join(', ')}`,
    fromText: (text) => text,
    accepts: (value): value is Choice => choices.some((choice) => choice === value),
  };
}

/** As text, a list is separated by commas, other than those in brackets as in `garch(2,1)`. */
export function listKind<Item>(item: Kind<Item>, leastLength = 0): Kind<readonly Item[]> {
  return {
    expected: `a list of ${leastLength > 0 ? 'one or more ' : ''}different items, each ${item.expected}`,
    fromText: (text) =>
      text === '' ? [] : text.split(/,(?![^()]*\))/).map((part) => item.fromText(part.trim())),
    accepts: (value): value is Item[] =>
      Array.isArray(value) &&
      value.length >= leastLength &&
      new Set(value).size === value.length &&
      value.every((each) => item.accepts(each)),
  };
}

/** A list of objects, which as text is JSON. A field whose name ends in `?` may be left out. */
export function entriesKind<Entry>(fields: Readonly<Record<string, Kind<unknown>>>): Kind<readonly Entry[]> {
  const isEntry = (entry: unknown): boolean =>
    isFields(entry) &&
    Object.keys(fields).every((name) => name.endsWith('?') || Object.hasOwn(entry, name)) &&
    Object.entries(entry).every(([name, value]) =>
      [name, `${name}?`].some((key) => Object.hasOwn(fields, key) && fields[key].accepts(value)),
    );
  return {
    expected: `a list of objects with the fields ${Object.keys(fields).join(', ').replaceAll('?', ' (optional)')} and no others`,
    fromText(text) {
      try {
        return JSON.parse(text) as unknown;
      } catch {
        return text;
      }
    },
    accepts: (value): value is Entry[] => Array.isArray(value) && value.every(isEntry),
  };
}

/** Messages to send, as text or as objects. As text, there is one to a line, unless the whole is one JSON value. */
export const messagesKind: Kind<readonly (string | object)[]> = {
  expected: 'a list of messages, each text or an object',
  fromText(text) {
    try {
      JSON.parse(text);
      return [text];
    } catch {
      return text.split(/\r?\n/).filter((line) => line.trim() !== '');
    }
  },
  accepts: (value): value is (string | object)[] =>
    Array.isArray(value) && value.every((each) => typeof each === 'string' || isFields(each)),
};
