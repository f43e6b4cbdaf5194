import { normalFamily } from '../distributions/normal.js';
import { LEAST_DEGREES, MOST_DEGREES, skewTFamily, studentFamily } from '../distributions/skew-t.js';
import { InputError } from '../errors.js';
import { armaMean, zeroMean } from './arma.js';
import { garchFilter } from './garch.js';
import { FIT_METHODS, type Filter, type Mean, type ModelParts, type Tail } from './parts.js';
import { riskMetricsFilter } from './riskmetrics.js';

interface Entry<Part> {
  /** How it is written, for messages. */
  readonly usage: string;
  /** Undefined if the numbers in brackets do not suit it. */
  build(numbers: readonly number[]): Part | undefined;
}

interface FilterEntry extends Entry<Filter> {
  /** What a name without them stands for. */
  readonly defaults: { readonly mean: string; readonly tailAndFit: string };
}

const MOST_LAGS = 10;

function isLag(value: number, least: number): boolean {
  return Number.isInteger(value) && value >= least && value <= MOST_LAGS;
}

function plain<Part>(usage: string, part: Part): Entry<Part> {
  return { usage, build: (numbers) => (numbers.length === 0 ? part : undefined) };
}

function garchEntry(name: string, power: 1 | 2, leverage: boolean, tailAndFit: string): FilterEntry {
  return {
    usage: `${name}, ${name}(p,q) with p from 1 and q from 0 to ${MOST_LAGS}`,
    defaults: { mean: 'constant', tailAndFit },
    build(numbers) {
      const [shockLags, levelLags, ...rest] = numbers.length === 0 ? [1, 1] : numbers;
      const suits = isLag(shockLags, 1) && isLag(levelLags, 0) && rest.length === 0;
      return suits ? garchFilter({ power, leverage, shockLags, levelLags }) : undefined;
    },
  };
}

export const MEANS: Readonly<Record<string, Entry<Mean>>> = {
  constant: plain('constant', armaMean(0, 0)),
  zero: plain('zero', zeroMean),
  ar: {
    usage: `ar(p) with p up to ${MOST_LAGS}`,
    build: ([p, ...rest]) => (isLag(p, 0) && rest.length === 0 ? armaMean(p, 0) : undefined),
  },
  arma: {
    usage: `arma(p,q) with p and q up to ${MOST_LAGS}`,
    build: ([p, q, ...rest]) =>
      isLag(p, 0) && isLag(q, 0) && rest.length === 0 ? armaMean(p, q) : undefined,
  },
};

export const FILTERS: Readonly<Record<string, FilterEntry>> = {
  riskmetrics: {
    ...plain('riskmetrics', riskMetricsFilter),
    defaults: { mean: 'zero', tailAndFit: 'normal' },
  },
  garch: garchEntry('garch', 2, false, 't:pareto'),
  gjr: garchEntry('gjr', 2, true, 'skewt:pareto'),
  'power-garch': garchEntry('power-garch', 1, false, 't'),
};

export const TAILS: Readonly<Record<string, Entry<Tail>>> = {
  normal: plain('normal', normalFamily),
  t: {
    usage: `t, t(nu) with nu from ${LEAST_DEGREES} to ${MOST_DEGREES}`,
    build: (numbers) =>
      numbers.length <= 1 && numbers.every((nu) => nu >= LEAST_DEGREES && nu <= MOST_DEGREES)
        ? studentFamily(numbers.at(0))
        : undefined,
  },
  skewt: plain('skewt', skewTFamily),
  kernel: plain<Tail>('kernel', 'kernel'),
};

export const ALIASES: Readonly<Record<string, string>> = { 'kernel-garch': 'ar(1)+power-garch:kernel' };

function lookUp<Found extends Entry<unknown>>(
  name: string,
  kind: string,
  entries: Readonly<Record<string, Found>>,
  text: string,
): { entry: Found; part: NonNullable<ReturnType<Found['build']>> } {
  const [, word = '', list] = /^([a-z-]+)(?:\(([\d.]+(?:, ?[\d.]+)*)\))?$/.exec(text) ?? [];
  if (!Object.hasOwn(entries, word)) {
    const known = [...Object.keys(entries), ...(kind === 'filter' ? Object.keys(ALIASES) : [])].join(', ');
    throw new InputError(`model "${name}": unknown ${kind} "${text}"; choose from ${known}`);
  }
  const entry = entries[word];
  const part = entry.build(list === undefined ? [] : list.split(',').map(Number));
  if (part === undefined)
    throw new InputError(`model "${name}": write the ${kind} "${text}" as ${entry.usage}`);
  return { entry, part: part as NonNullable<ReturnType<Found['build']>> };
}

function assemble(name: string): ModelParts {
  const [head, ...suffixes] = name
    .replace(/^[a-z-]+(?=$|:)/, (word) => (Object.hasOwn(ALIASES, word) ? ALIASES[word] : word))
    .split(':');
  const plus = head.indexOf('+');
  const { entry, part: filter } = lookUp(name, 'filter', FILTERS, head.slice(plus + 1));
  const mean = lookUp(name, 'mean', MEANS, plus < 0 ? entry.defaults.mean : head.slice(0, plus)).part;

  const defaults = entry.defaults.tailAndFit.split(':');
  const namesOnlyFit = FIT_METHODS.some((method) => method === suffixes[0]);
  const [tailText, methodText = 'mle', ...extra] =
    suffixes.length === 0 ? defaults : namesOnlyFit ? [defaults[0], ...suffixes] : suffixes;
  const tail = lookUp(name, 'tail', TAILS, tailText).part;
  const method = FIT_METHODS.find((known) => known === methodText);
  if (extra.length > 0)
    throw new InputError(`model "${name}": write it as [MEAN+]FILTER[(p,q)][:TAIL][:FIT]`);
  if (method === undefined) {
    throw new InputError(
      `model "${name}": unknown fit "${methodText}"; choose from ${FIT_METHODS.join(', ')}`,
    );
  }
  const needsNoSearch =
    tail !== 'kernel' && [mean, filter, tail].every((part) => part.parameters.length === 0);
  return { name, mean, filter, tail, method, needsNoSearch };
}

const built = new Map<string, ModelParts>();

/** The model named `[MEAN+]FILTER[(p,q)][:TAIL][:FIT]`. */
export function modelNamed(name: string): ModelParts {
  const model = built.get(name) ?? assemble(name);
  built.set(name, model);
  return model;
}
