// "Evaluating density forecasts" (2021): orders by BIC on the first days, and checks of the PIT on the rest.
import { join } from 'node:path';
import { seriesOfBars } from '../../src/engine/state/days.js';
import { assessDistribution } from '../../src/evaluation/assess.js';
import { fitOrThrow } from '../../src/fitting/fit-report.js';
import { DEFAULT_SEARCH } from '../../src/fitting/pareto-fit.js';
import { filterReturns, lawOf } from '../../src/models/fitted.js';
import { modelNamed } from '../../src/models/names.js';
import { sliceSeries, type ReturnSeries } from '../../src/models/series.js';
import { tableText } from '../../src/present/terminal/table.js';
import { pValueText } from '../../src/present/view/format.js';
import { readSeries } from '../data.js';
import { lepeltierSimulations } from './lepeltier-simulations.js';

const STUDIES = [
  { file: 'sp500_1962_1995.csv', fitted: 4100, held: 4300, published: 'arma(0,1)+garch(1,1)' },
  { file: 'eurostoxx50_1992_2021.csv', fitted: 3900, held: 3946, published: 'zero+garch(2,2)' },
];

function studyRow(name: string, series: ReturnSeries, fittedDays: number): string[] {
  const model = modelNamed(name);
  const { fit, diagnostics } = fitOrThrow(model, sliceSeries(series, 0, fittedDays), DEFAULT_SEARCH);
  const { residuals, volatilities } = filterReturns(model, fit, series);
  const law = lawOf(model, fit);
  const tests = assessDistribution(
    residuals.map((residual, t) => law.cdf(residual / volatilities[t])).subarray(fittedDays),
    DEFAULT_SEARCH.seed,
  );
  const bic = (diagnostics?.best.x.length ?? 0) * Math.log(fittedDays) - 2 * fit.logLikelihood;
  const correlograms = [
    tests.pitCorrelogram1,
    tests.pitCorrelogram2,
    tests.pitCorrelogram3,
    tests.pitCorrelogram4,
  ];
  const { ma1, alpha, beta } = fit.params;
  return [
    fit.selected === undefined ? name : `auto: ${fit.selected}`,
    bic.toFixed(1),
    ...[ma1, alpha, beta].map((value: number | undefined) => value?.toFixed(3) ?? '–'),
    ...[tests.pitHistogram, ...correlograms].map(({ pValue }) => pValueText({ pValue })),
    Math.max(...correlograms.flatMap(({ autocorrelations }) => autocorrelations.map(Math.abs))).toFixed(3),
  ];
}

export async function lepeltier(folder: string): Promise<void> {
  lepeltierSimulations();
  for (const { file, fitted, held, published } of STUDIES) {
    const [{ bars }] = await readSeries(join(folder, file));
    const series = sliceSeries(seriesOfBars(bars), 0, fitted + held);
    const names = ['auto+garch:normal', 'auto+garch:t', `${published}:normal`, `${published}:t`];
    console.log(
      `\n${file}: ${fitted} days fitted, ${series.returns.length - fitted} held out; published choice ${published}`,
    );
    const headings = [
      'model',
      'BIC',
      'ma1',
      'alpha',
      'beta',
      'histogram p',
      'power 1 p',
      '2',
      '3',
      '4',
      'largest correlation',
    ];
    console.log(
      tableText(
        headings,
        names.map((name) => studyRow(name, series, fitted)),
      ),
    );
  }
}
