// Every test, by what it needs. A line here puts a test in the JSON, the details, the library and the size benchmark.
import { christoffersen, type ChristoffersenTests } from './christoffersen.js';
import { exceededFlags, type EsRecord, type PitRecord, type VarRecord } from './record.js';
import type { TestResult } from './result.js';
import { acerbiSzekely } from './tests/acerbi-szekely.js';
import { basel } from './tests/basel.js';
import { berkowitz } from './tests/berkowitz.js';
import { binomial } from './tests/binomial.js';
import { duEscancianoConditional } from './tests/du-escanciano-conditional.js';
import { duEscanciano } from './tests/du-escanciano.js';
import { duration } from './tests/duration.js';
import { dynamicQuantile } from './tests/dynamic-quantile.js';
import { kmEs } from './tests/km-es.js';
import { kmExceedances } from './tests/km-exceedances.js';
import { kmVar } from './tests/km-var.js';
import { mcNeilFrey } from './tests/mcneil-frey.js';
import { pitCorrelogram } from './tests/pit-correlogram.js';
import { pitHistogram } from './tests/pit-histogram.js';
import { uniformity } from './tests/uniformity.js';

type Registry<Sample> = Readonly<
  Record<string, readonly [title: string, run: (sample: Sample, seed: number) => TestResult]>
>;

export type ResultsOf<Tests extends Registry<never>> = {
  readonly [Name in keyof Tests]: ReturnType<Tests[Name][1]>;
};

function christoffersenPart(part: keyof ChristoffersenTests): (record: VarRecord) => TestResult {
  return (record) => christoffersen(exceededFlags(record), record.level)[part];
}

export const VAR_TESTS = {
  uc: ['Christoffersen coverage', christoffersenPart('uc')],
  ind: ['Christoffersen independence', christoffersenPart('ind')],
  cc: ['Christoffersen, both', christoffersenPart('cc')],
  binomial: ['exact binomial', binomial],
  basel: ['Basel zone', basel],
  kmExceedances: ['Kerkhof-Melenberg exceedances', kmExceedances],
  dynamicQuantile: ['dynamic quantile', dynamicQuantile],
  duration: ['Weibull duration', duration],
} as const satisfies Registry<VarRecord>;

export const ES_TESTS = {
  mcNeilFrey: ['McNeil-Frey', mcNeilFrey],
  acerbiSzekely: ['Acerbi-Szekely', acerbiSzekely],
} as const satisfies Registry<EsRecord>;

export const TAIL_PIT_TESTS = {
  kmVar: ['Kerkhof-Melenberg VaR', kmVar],
  kmEs: ['Kerkhof-Melenberg ES', kmEs],
  duEscanciano: ['Du-Escanciano', duEscanciano],
  duEscancianoConditional: ['Du-Escanciano conditional', duEscancianoConditional],
} as const satisfies Registry<PitRecord>;

/** These take the PIT alone, and so belong to no level or side. */
export const DISTRIBUTION_TESTS = {
  berkowitz: ['Berkowitz', berkowitz],
  andersonDarling: ['Anderson-Darling', uniformity],
  pitHistogram: ['PIT histogram', pitHistogram],
  pitCorrelogram1: ['PIT correlogram, power 1', (pit) => pitCorrelogram(pit, 1)],
  pitCorrelogram2: ['PIT correlogram, power 2', (pit) => pitCorrelogram(pit, 2)],
  pitCorrelogram3: ['PIT correlogram, power 3', (pit) => pitCorrelogram(pit, 3)],
  pitCorrelogram4: ['PIT correlogram, power 4', (pit) => pitCorrelogram(pit, 4)],
} as const satisfies Registry<Float64Array>;

const ALL_TESTS: Registry<never> = { ...VAR_TESTS, ...ES_TESTS, ...TAIL_PIT_TESTS, ...DISTRIBUTION_TESTS };

export function titleOf(test: string): string {
  return ALL_TESTS[test][0];
}

export function runAll<Sample, Tests extends Registry<Sample>>(
  tests: Tests,
  sample: Sample,
  seed: number,
): ResultsOf<Tests> {
  const results = Object.entries(tests).map(([name, [, run]]) => [name, run(sample, seed)]);
  return Object.fromEntries(results) as ResultsOf<Tests>;
}
