// The keys in a websocket's address and subscribe messages, which a server may well quote back.
import { isFields } from '../../market/fields.js';

const SECRET_NAME = /key|secret|token|pass|auth|sign|jwt|credential|login/i;
/** A value like this is hidden whatever its name, as it is probably a key. */
const KEY_LIKE = /[\w+=-]{16,}/g;
const LEAST_CHARACTERS = 4;
const HIDDEN = '[secret]';

function secretsInValue(value: unknown, isSecret: boolean): string[] {
  if (typeof value === 'string')
    return isSecret ? [value, ...value.split(/\s+/).slice(1)] : (value.match(KEY_LIKE) ?? []);
  if (Array.isArray(value)) return value.flatMap((each) => secretsInValue(each, isSecret));
  if (!isFields(value)) return [];
  // In {"action":"auth","params":"..."} one field says what the others are.
  const isVerb = (each: unknown): boolean =>
    typeof each === 'string' && /^(\w+\/)?(auth|authenticate|authorize|login)$/i.test(each);
  const isLogin = Object.values(value).some(isVerb);
  return Object.entries(value).flatMap(([name, each]) =>
    isVerb(each) ? [] : secretsInValue(each, isSecret || isLogin || SECRET_NAME.test(name)),
  );
}

function secretsInMessage(text: string): string[] {
  try {
    return secretsInValue(JSON.parse(text), false);
  } catch {
    return [
      text,
      ...(SECRET_NAME.test(text) ? text.split(/[\s=:,"'{}]+/).filter((word) => word.length >= 8) : []),
      ...secretsInValue(text, false),
    ];
  }
}

function decoded(text: string): string {
  return new URLSearchParams(`x=${text.replaceAll('+', '%2B')}`).get('x') ?? text;
}

function secretsInAddress({ username, password, pathname, search }: URL): string[] {
  const pairs = search
    .slice(1)
    .split('&')
    .map((pair) => pair.split(/=(.*)/));
  const named = pairs.flatMap(([name, value = '']) => (SECRET_NAME.test(name) ? [value] : []));
  const raw = [username, password, ...named, ...secretsInValue([pathname, ...pairs.flat()], false)];
  return [...raw, ...raw.map(decoded)];
}

export function messageTexts(messages: readonly (string | object)[]): string[] {
  return messages.map((message) => (typeof message === 'string' ? message : JSON.stringify(message)));
}

/** Hides them in a text, also where JSON has escaped them. */
export function secretHider(address: URL, messages: readonly string[]): (text: string) => string {
  const found = [...secretsInAddress(address), ...messages.flatMap(secretsInMessage)];
  const spellings = found.flatMap((secret) => {
    const escaped = JSON.stringify(secret).slice(1, -1);
    return [secret, escaped, escaped.replaceAll('/', '\\/')];
  });
  const secrets = [...new Set(spellings)]
    .filter(({ length }) => length >= LEAST_CHARACTERS)
    .sort((a, b) => b.length - a.length);
  return (text) => secrets.reduce((hidden, secret) => hidden.replaceAll(secret, HIDDEN), text);
}
