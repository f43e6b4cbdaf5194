import { join } from 'node:path';
import { pathToFileURL } from 'node:url';

interface ReleasedModules {
  readonly EVERY_MODEL: readonly string[];
  readonly FIT_METHODS: readonly string[];
  readonly MEANS: Readonly<Record<string, unknown>>;
  readonly TAILS: Readonly<Record<string, unknown>>;
}

const MEAN_ORDERS: Readonly<Record<string, string>> = { ar: '(2)', arma: '(1,1)' };

/** Orders and mixtures of parts that take paths of their own through the code. */
const VARIANTS = [
  'garch(2,2):t(6)',
  'garch(1,0):normal',
  'arma(1,1)+gjr(2,1):skewt',
  'power-garch(2,2)',
  'constant+riskmetrics:t',
  'ar(1)+range:skewt',
  'ar(1)+har-range:t',
  'constant+ensemble:evt',
  'ar(1)+mlp',
  'experts-soft:pareto',
  'mdn:pareto',
  ...['ensemble', 'riskmetrics', 'gjr', 'kernel-garch', 'mdn'].map((name) => `${name}:recalibrated`),
];

/** Every filter, mixer, alias, mean, tail and fit, by the release's own registry. */
export async function releasedModels(release: string): Promise<string[]> {
  const paths = ['bench/every-model.js', 'src/models/registry.js', 'src/models/parts.js'];
  const modules = await Promise.all(
    paths.map((path): Promise<object> => import(pathToFileURL(join(release, 'dist', path)).href)),
  );
  const { EVERY_MODEL, FIT_METHODS, MEANS, TAILS } = Object.assign({}, ...modules) as ReleasedModules;
  return [
    ...EVERY_MODEL,
    ...Object.keys(MEANS).map((mean) => `${mean}${MEAN_ORDERS[mean] ?? ''}+gjr(1,1):normal`),
    ...Object.keys(TAILS).map((tail) => `garch:${tail}`),
    ...FIT_METHODS.map((method) => `gjr:t:${method}`),
    ...VARIANTS,
  ];
}
