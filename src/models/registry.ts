import { normalFamily } from '../distributions/normal.js';
import { empiricalTail, evtTail, pooledTail, potTail } from '../distributions/sample-tails.js';
import { LEAST_DEGREES, MOST_DEGREES, skewTFamily, studentFamily } from '../distributions/skew-t.js';
import { stableFamily } from '../distributions/stable.js';
import type { Strategy } from '../numerics/learning/experts-likelihood.js';
import { MOST_COMPONENTS } from '../numerics/learning/mixture-model.js';
import { armaMean, zeroMean } from './means/arma.js';
import { committeeFilter } from './filters/committee/committee.js';
import { constantFilter } from './filters/garch/constant.js';
import { ensembleFilter } from './filters/ensemble/ensemble.js';
import { garchFilter } from './filters/garch/garch.js';
import { harRangeFilter } from './filters/har/har-range.js';
import { mixerOf, type Mixer } from './mixers/mixer.js';
import type { Filter, Mean, Tail } from './parts.js';
import { rangeFilter } from './filters/range/range.js';
import { riskMetricsFilter } from './filters/garch/riskmetrics.js';
import type { FilterStepper, VolatilityState } from './stepper.js';

export interface Entry<Part> {
  /** How it is written, for messages. */
  readonly usage: string;
  /** Undefined if the numbers in brackets do not suit it. */
  build(numbers: readonly number[]): Part | undefined;
}

/** It must build without numbers too, as `stepperOf` asks it to. */
interface FilterEntry extends Entry<Filter> {
  /** What a name without them stands for. */
  readonly defaults: { readonly mean: string; readonly tailAndFit: string };
}

interface MixerEntry extends Entry<Mixer> {
  /** The model whose standardised residuals it works on. */
  readonly firstStage: string;
}

const MOST_LAGS = 10;

function isLag(value: number, least: number): boolean {
  return Number.isInteger(value) && value >= least && value <= MOST_LAGS;
}

function plain<Part>(usage: string, part: Part): Entry<Part> {
  return { usage, build: (numbers) => (numbers.length === 0 ? part : undefined) };
}

function filterEntry(name: string, filter: Filter, mean: string, tailAndFit: string): FilterEntry {
  return { ...plain(name, filter), defaults: { mean, tailAndFit } };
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

function expertsEntry(strategy: Strategy): MixerEntry {
  return {
    usage: `experts-${strategy}, experts-${strategy}(n) with n from 1 to ${MOST_COMPONENTS}`,
    firstStage: 'garch:normal',
    build: ([experts = 2, ...rest]) =>
      isLag(experts, 1) && experts <= MOST_COMPONENTS && rest.length === 0
        ? mixerOf({ kind: 'experts', strategy, experts })
        : undefined,
  };
}

export const MEANS: Readonly<Record<string, Entry<Mean>>> = {
  constant: plain('constant', armaMean(0, 0)),
  zero: plain('zero', zeroMean),
  // A placeholder: each fit puts the orders that it chooses in its place.
  auto: plain('auto', armaMean(0, 0)),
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
  riskmetrics: filterEntry('riskmetrics', riskMetricsFilter, 'zero', 'normal'),
  garch: garchEntry('garch', 2, false, 't:pareto'),
  gjr: garchEntry('gjr', 2, true, 'skewt:pareto'),
  'power-garch': garchEntry('power-garch', 1, false, 't'),
  range: filterEntry('range', rangeFilter, 'zero', 'evt'),
  'har-range': filterEntry('har-range', harRangeFilter, 'zero', 'pooled'),
  ensemble: filterEntry('ensemble', ensembleFilter, 'zero', 'pooled'),
  'psi-sigma': filterEntry('psi-sigma', committeeFilter('psi-sigma'), 'zero', 't'),
  mlp: filterEntry('mlp', committeeFilter('mlp'), 'zero', 't'),
  rnn: filterEntry('rnn', committeeFilter('rnn'), 'zero', 't'),
  gp: filterEntry('gp', committeeFilter('gp'), 'zero', 't'),
  constant: filterEntry('constant', constantFilter, 'constant', 'normal'),
};

const USUAL_FILTERS = Object.values(FILTERS).map((entry) => entry.build([]));

/** The stepper that goes on from a state, which may have been stored or sent as JSON. */
export function stepperOf(state: VolatilityState): FilterStepper {
  const filter = USUAL_FILTERS.find((each) => each?.kind === state.kind);
  if (filter === undefined) throw new Error(`this release has no filter of the kind "${state.kind}"`);
  return filter.stepper(state, stepperOf);
}

export const MIXERS: Readonly<Record<string, MixerEntry>> = {
  'experts-soft': expertsEntry('soft'),
  'experts-hard': expertsEntry('hard'),
  'experts-collaborative': expertsEntry('collaborative'),
  mdn: { ...plain('mdn', mixerOf({ kind: 'network' })), firstStage: 'riskmetrics:normal' },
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
  stable: plain('stable', stableFamily),
  kernel: plain<Tail>('kernel', 'kernel'),
  empirical: plain('empirical', empiricalTail),
  evt: plain('evt', evtTail),
  pooled: plain('pooled', pooledTail),
  pot: plain('pot', potTail),
};

export const ALIASES: Readonly<Record<string, string>> = {
  'kernel-garch': 'ar(1)+power-garch:kernel',
  auto: 'auto+garch',
  pot: 'constant:pot',
};
