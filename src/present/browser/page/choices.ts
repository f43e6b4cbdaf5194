// What the reader has chosen. It lives in the address, so that a view can be kept and shared.

const NAMES = [
  'model',
  'level',
  'side',
  'search',
  'sort',
  'order',
  'offset',
  'symbol',
  'chartModel',
  'book',
  'bookSort',
  'bookOrder',
  'bookOffset',
  'positionOffset',
] as const;

/** Empty for the default. */
export type Choices = Readonly<Record<(typeof NAMES)[number], string>>;

export type Choose = (changes: Partial<Choices>) => void;

export function queryOf(values: Readonly<Record<string, string>>): string {
  return new URLSearchParams(Object.entries(values).filter(([, value]) => value !== '')).toString();
}

export function choicesIn(hash: string): Choices {
  const given = new URLSearchParams(hash.slice(1));
  return Object.fromEntries(NAMES.map((name) => [name, given.get(name) ?? ''])) as Choices;
}
