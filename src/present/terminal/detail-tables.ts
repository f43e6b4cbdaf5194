import type { BacktestResult } from '../../evaluation/assess.js';
import { atLimit } from '../../evaluation/outcomes.js';
import { titleOf } from '../../evaluation/registry.js';
import type { ComparisonResult, DistributionResult, Report } from '../../evaluation/report.js';
import type { TestResult } from '../../evaluation/result.js';
import type { Scores } from '../../evaluation/scores.js';
import { correlogramsOf, periodName } from '../figures/verdicts.js';
import { pValueText, shortPercentText } from '../view/format.js';
import { tableText } from './table.js';

const KEY = 'Tests show statistic (p-value); ? marks a sample too short for the p-value to mean much.';

const SCORE_TITLES: Readonly<Record<keyof Scores, string>> = {
  fz0: 'FZ0',
  pinball: 'pinball',
  violationRatio: 'violation ratio',
  exceededOverDue: 'exceeded over due',
  sermpinisLoss: "Sermpinis's loss",
};

interface Tested {
  readonly model: string;
  readonly tests: Readonly<Record<string, (TestResult & { readonly zone?: string }) | undefined>>;
}

function testText(test: Tested['tests'][string]): string {
  if (test === undefined) return '–';
  const figure = test.zone ?? test.statistic.toFixed(Number.isInteger(test.statistic) ? 0 : 2);
  return `${figure} (${pValueText(test)})`;
}

function testRows(columns: readonly Tested[]): string[][] {
  const names = new Set(columns.flatMap(({ tests }) => Object.keys(tests)));
  return [...names].map((name) => [titleOf(name), ...columns.map(({ tests }) => testText(tests[name]))]);
}

function comparisonRows(
  { ranking, dieboldMariano, tooShort }: ComparisonResult,
  models: readonly string[],
): string[][] {
  const pValues = new Map(ranking.map(({ model, pValue }) => [model, pValueText({ pValue, tooShort })]));
  const against = (rival: string, model: string): string =>
    testText(dieboldMariano.find(({ better, worse }) => better === rival && worse === model));
  return [
    ['model confidence set, p-value', ...models.map((model) => pValues.get(model) ?? '–')],
    ...ranking
      .slice(0, -1)
      .map(({ model: rival }) => [
        `Diebold-Mariano, ${rival} less this`,
        ...models.map((model) => against(rival, model)),
      ]),
  ];
}

function limitTable(results: readonly BacktestResult[], { comparisons }: Report): string {
  const [{ level, side }] = results;
  const models = results.map(({ model }) => model);
  const comparison = atLimit({ level, side }, comparisons);
  const scoreRows = (Object.keys(SCORE_TITLES) as (keyof Scores)[]).map((name) => [
    SCORE_TITLES[name],
    ...results.map(({ scores }) => scores[name]?.toPrecision(5) ?? '–'),
  ]);
  return tableText(
    [`${shortPercentText(level)} ${side}`, ...models],
    [...testRows(results), ...scoreRows, ...(comparison ? comparisonRows(comparison, models) : [])],
  );
}

function distributionTables(distributions: readonly DistributionResult[]): string[] {
  if (distributions.length === 0) return [];
  const binCount = distributions[0].tests.pitHistogram.counts.length;
  const binTops = Array.from({ length: binCount }, (_, bin) => shortPercentText((bin + 1) / binCount));
  const correlograms = distributions.flatMap((distribution) =>
    correlogramsOf(distribution)
      .map(({ autocorrelations }, i) => [
        `${distribution.model}, power ${i + 1}`,
        ...autocorrelations.map((rho) => String(Math.round(100 * rho))),
      ])
      .filter((row) => row.length > 1),
  );
  return [
    tableText(['whole distribution', ...distributions.map(({ model }) => model)], testRows(distributions)),
    tableText(
      [`${periodName(distributions[0])}s with a PIT up to`, ...binTops],
      distributions.map(({ model, tests }) => [model, ...tests.pitHistogram.counts.map(String)]),
    ),
    ...correlograms.slice(0, 1).map((first) =>
      tableText(
        first.map((_, lag) => (lag === 0 ? 'PIT autocorrelation in %, at lag' : String(lag))),
        correlograms,
      ),
    ),
  ];
}

/** Everything in a report, with a column for each model. `byLimit` holds its results, grouped by level and side. */
export function detailTables(report: Report, byLimit: readonly (readonly BacktestResult[])[]): string[] {
  return [
    KEY,
    ...byLimit.map((results) => limitTable(results, report)),
    ...distributionTables(report.distributions),
  ];
}
