// Carney and Cunningham, "Calibrating Probability Density Forecasts with Multi-objective Search" (2006): the fronts of a
// GARCH and of a mixture density network on DEM/GBP, fitted on 1000 days and held out on 500.
import { join } from 'node:path';
import { tableText } from '../../src/present/terminal/table.js';
import { seriesOfBars } from '../../src/engine/state/days.js';
import { fitReport, type FrontMember } from '../../src/fitting/fit-report.js';
import { DEFAULT_SEARCH } from '../../src/fitting/pareto-fit.js';
import { modelNamed } from '../../src/models/names.js';
import { readSeries } from '../data.js';
import { rankCorrelation } from './ranks.js';

const MODELS = ['garch:normal:pareto-paper', 'mdn:pareto-paper'];
const PUBLISHED = [
  ['GARCH, published', '316', '0.9967', '0.9943', '', '', '', '', '', '69'],
  ['MDN, published', '736', '0.8589', '0.9848', '', '', '', '', '', '1'],
];

function frontRow(front: readonly FrontMember[], rivals: readonly FrontMember[]): string[] {
  const samples = ['inSample', 'holdout'] as const;
  const undominated = (sample: (typeof samples)[number]): number =>
    front.filter(({ [sample]: own }) =>
      rivals.every(({ [sample]: other }) => !(other.logLikelihood > own.logLikelihood && other.a2 < own.a2)),
    ).length;
  return [
    String(front.length),
    ...(['logLikelihood', 'a2'] as const).map((score) =>
      rankCorrelation(
        front.map(({ inSample }) => inSample[score]),
        front.map(({ holdout }) => holdout[score]),
      ).toFixed(4),
    ),
    ...samples.flatMap((sample) => [
      Math.max(...front.map((member) => member[sample].logLikelihood)).toFixed(1),
      Math.min(...front.map((member) => member[sample].a2)).toFixed(2),
    ]),
    ...samples.map((sample) => String(undominated(sample))),
  ];
}

/** The study's 1500 returns are the last of the benchmark series. */
export async function markFronts(folder: string): Promise<void> {
  const [{ bars }] = await readSeries(join(folder, 'dem2gbp.csv'));
  const series = seriesOfBars(bars.slice(-1500));
  const rows = [1, 2, 3].flatMap((seed) => {
    const options = { ...DEFAULT_SEARCH, seed, paperGenerations: 10_000 };
    const fronts = MODELS.map((name) => fitReport(modelNamed(name), series, 500, options).front ?? []);
    return fronts.map((front, i) => [`${MODELS[i]}, seed ${seed}`, ...frontRow(front, fronts.flat())]);
  });
  const headings = [
    ['DEM/GBP', 'members', 'rank correlation, likelihood', 'A²'],
    ['best fitted likelihood', 'A²', 'best held-out likelihood', 'A²', 'undominated, fitted', 'held out'],
  ];
  console.log(`\n${tableText(headings.flat(), [...PUBLISHED, ...rows])}`);
}
