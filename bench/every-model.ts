import { ALIASES, FILTERS, MIXERS } from '../src/models/registry.js';

const SIZED_MIXERS = Object.entries(MIXERS).flatMap(([name, entry]) =>
  entry.build([2]) === undefined ? [name] : [`${name}(2)`, `${name}(3)`],
);

/** Each short name, and the papers' other variants. One expert is the same under every strategy. */
export const EVERY_MODEL = [
  ...Object.keys({ ...FILTERS, ...ALIASES }),
  'constant:kernel',
  'experts-soft(1)',
  ...SIZED_MIXERS,
  'mdn:pareto-paper',
];
