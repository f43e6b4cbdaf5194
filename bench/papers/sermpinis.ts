// "Modelling Commodity Value at Risk with Psi Sigma Neural Networks using Open-High-Low-Close data" (2014): each model is
// fitted once, and tested on the last year and a half.
import { join } from 'node:path';
import { seriesOfBars } from '../../src/engine/state/days.js';
import { christoffersen } from '../../src/evaluation/christoffersen.js';
import { exceededFlags, limitRecord, SIDES } from '../../src/evaluation/record.js';
import { scoresOf } from '../../src/evaluation/scores.js';
import { fitOrThrow, pathOf } from '../../src/fitting/fit-report.js';
import { DEFAULT_SEARCH } from '../../src/fitting/pareto-fit.js';
import { formatDay } from '../../src/market/time.js';
import { modelNamed } from '../../src/models/names.js';
import { sliceSeries, type ReturnSeries } from '../../src/models/series.js';
import { mean } from '../../src/numerics/moments.js';
import { tableText } from '../../src/present/terminal/table.js';
import { shortPercentText } from '../../src/present/view/format.js';
import { readSeries } from '../data.js';
import { ranks } from './ranks.js';

const FILES = ['brent_2001_2010.csv', 'gold_spot_2001_2010.csv'];
const FIRST_TESTED_DATE = '2009-03-01';
const COMMITTEES = ['psi-sigma', 'mlp', 'rnn', 'gp'];
const MODELS = [...COMMITTEES, 'arma(1,1)+gjr', 'riskmetrics', 'pot'];
const TAILS = ['normal', 't(6)'];
const LIMITS = [0.95, 0.99].flatMap((level) => SIDES.map((side) => ({ level, side })));
const SEEDS = [1, 2, 3];

interface Case {
  readonly level: number;
  readonly violationRatio: number;
  readonly loss: number;
  /** Of the three Christoffersen tests. */
  readonly leastPValue: number;
}

interface Run {
  readonly model: string;
  readonly tail: string;
  readonly fitMs: number;
  /** The paper takes a committee's forecast as the volatility. tailwatch scales it to the returns. */
  readonly asPublished: readonly Case[];
  readonly scaled: readonly Case[];
}

function runOf(model: string, tail: string, series: ReturnSeries, fittedDays: number, seed: number): Run {
  const parts = modelNamed(model === 'pot' ? model : `${model}:${tail}`);
  const startMs = performance.now();
  const { fit } = fitOrThrow(parts, sliceSeries(series, 0, fittedDays), { ...DEFAULT_SEARCH, seed });
  const fitMs = performance.now() - startMs;
  const [asPublished, scaled] = [{ ...fit.params, scale: 1 }, fit.params].map((params) => {
    const { means, volatilities, lawOn } = pathOf(parts, { ...fit, params }, series);
    return LIMITS.map(({ level, side }) => {
      const [sign, z] = side === 'long' ? [-1, lawOn(0).quantile(1 - level)] : [1, lawOn(0).quantile(level)];
      const vars = means.map((centre, t) => sign * (centre + volatilities[t] * z)).subarray(fittedDays);
      const record = limitRecord({ returns: series.returns.subarray(fittedDays), var: vars }, level, side);
      const { uc, ind, cc } = christoffersen(exceededFlags(record), level);
      const { violationRatio, sermpinisLoss: loss } = scoresOf(record);
      return { level, violationRatio, loss, leastPValue: Math.min(uc.pValue, ind.pValue, cc.pValue) };
    });
  });
  return { model, tail, fitMs, asPublished, scaled };
}

/** `pot` has its own tail, and is repeated under the second only to be ranked there. */
const isDistinct = ({ model, tail }: Run): boolean => model !== 'pot' || tail === TAILS[0];

const passes = (cases: readonly Case[]): string =>
  `${cases.filter(({ leastPValue }) => leastPValue >= 0.05).length} of ${cases.length}`;

function caseTable(runs: readonly Run[]): string {
  const cell = ({ violationRatio, leastPValue, loss }: Case): string =>
    `${shortPercentText(violationRatio)} ${leastPValue.toFixed(3)} ${(1e4 * loss).toFixed(2)}`;
  return tableText(
    ['violation ratio, least p, loss × 10⁴', ...LIMITS.map(({ level, side }) => `${side} ${100 * level}%`)],
    runs
      .filter(isDistinct)
      .map(({ model, tail, asPublished }) => [
        model === 'pot' ? model : `${model}, ${tail}`,
        ...asPublished.map(cell),
      ]),
  );
}

/** `runs` has a list for each file. */
function summary(runs: readonly (readonly Run[])[], variant: 'asPublished' | 'scaled'): string {
  const casesOf = (model: string, from = runs.flat(), tails = TAILS): Case[] =>
    from.filter((run) => run.model === model && tails.includes(run.tail)).flatMap((run) => run[variant]);
  const places = casesOf(MODELS[0]).map((_, i) => ranks(MODELS.map((model) => casesOf(model)[i].loss)));
  const rows = MODELS.map((model, m) => [
    model,
    ...runs.map((ofFile) => passes(casesOf(model, ofFile.filter(isDistinct)))),
    shortPercentText(
      mean(casesOf(model).map(({ level, violationRatio }) => Math.abs(violationRatio - 1 + level))),
    ),
    ...TAILS.map((tail) =>
      (1e4 * mean(casesOf(model, undefined, [tail]).map(({ loss }) => loss))).toFixed(2),
    ),
    mean(places.map((place) => place[m])).toFixed(1),
    String(places.filter((place) => place[m] === Math.min(...place)).length),
    mean(runs.flat().flatMap((run) => (run.model === model ? [run.fitMs] : []))).toFixed(0),
  ]);
  const headings = [
    'passes, Brent',
    'gold',
    'ratio missed by',
    'loss × 10⁴, normal',
    't(6)',
    'mean place',
    'firsts',
  ];
  return tableText([variant === 'scaled' ? 'scaled' : 'as published', ...headings, 'fit ms'], rows);
}

export async function sermpinis(folder: string): Promise<void> {
  const read = (await Promise.all(FILES.map((file) => readSeries(join(folder, file))))).map(([{ bars }]) => ({
    series: seriesOfBars(bars),
    testedDays: bars.filter(({ day }) => formatDay(day) >= FIRST_TESTED_DATE).length,
  }));
  for (const seed of SEEDS) {
    const runs = read.map(({ series, testedDays }) =>
      MODELS.flatMap((model) =>
        TAILS.map((tail) => runOf(model, tail, series, series.returns.length - testedDays, seed)),
      ),
    );
    if (seed === SEEDS[0])
      runs.forEach((ofFile, i) =>
        console.log(`\n${FILES[i]}, ${read[i].testedDays} days\n${caseTable(ofFile)}`),
      );
    console.log(`\nSeed ${seed}\n${summary(runs, 'asPublished')}\n${summary(runs, 'scaled')}`);
  }
}
