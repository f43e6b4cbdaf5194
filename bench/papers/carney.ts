// Carney, Cunningham and Lucey's two papers of 2006 on the Pareto evolution strategy.
import { join } from 'node:path';
import { seriesOfBars } from '../../src/engine/state/days.js';
import { wholeCalibration } from '../../src/fitting/calibration.js';
import { fitOrThrow, fitReport, type FrontMember, type SampleScores } from '../../src/fitting/fit-report.js';
import { DEFAULT_SEARCH } from '../../src/fitting/pareto-fit.js';
import { filterReturns, lawOf } from '../../src/models/fitted.js';
import { modelNamed } from '../../src/models/names.js';
import { seriesOfReturns, sliceSeries } from '../../src/models/series.js';
import { mean } from '../../src/numerics/moments.js';
import { seededRandom } from '../../src/numerics/random.js';
import { tableText } from '../../src/present/terminal/table.js';
import { shortPercentText } from '../../src/present/view/format.js';
import { readSeries } from '../data.js';
import { markFronts } from './carney-fronts.js';
import { correlation } from './ranks.js';

const PERCENTILES = [0.001, 0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99, 0.999];

/** Hit rates in percent at 0.1, 1, 5 and 10%, in sample and then out of it, and the out-of-sample A². */
const TABLES = [
  {
    file: 'sp500_1986_2005.csv',
    model: 'garch:normal',
    mle: [0.6, 1.88, 4.74, 8.39, 0.4, 1.5, 5.8, 12, 5.4008],
    pareto: [0.6, 1.88, 4.74, 8.39, 0.4, 1.5, 5.8, 11.95, 5.3927],
  },
  {
    file: 'gm_1987_2005.csv',
    model: 'gjr:normal',
    mle: [0.6, 1.84, 5.47, 9.92, 1.2, 2.65, 7.25, 12.8, 14.236],
    pareto: [0.41, 1.37, 4.61, 8.04, 0.85, 1.9, 5.1, 9.7, 6.557],
  },
  {
    file: 'ibm_1986_2005.csv',
    model: 'arma(1,1)+gjr:normal',
    mle: [1.18, 2.8, 6.71, 11.03, 1.8, 3.7, 8.6, 13.25, 21.15],
    pareto: [0.57, 1.59, 4.2, 7.76, 1, 2, 5, 9.55, 6.5716],
  },
];

/** 100 simulated GARCH series, each fitted on 3000 days and scored on 3000 more. */
function figureTwo(): void {
  const model = modelNamed('garch:normal:mle');
  const random = seededRandom(DEFAULT_SEARCH.seed);
  const scores = Array.from({ length: 100 }, () => {
    let variance = 0.3 / (1 - 0.05 - 0.9);
    const series = seriesOfReturns(
      Float64Array.from({ length: 6000 }, () => {
        const shock = Math.sqrt(variance) * random.normal();
        variance = 0.3 + 0.05 * shock ** 2 + 0.9 * variance;
        return shock;
      }),
    );
    const { fit } = fitOrThrow(model, sliceSeries(series, 0, 3000), DEFAULT_SEARCH);
    const { residuals, volatilities } = filterReturns(model, fit, series);
    const held = residuals.map((residual, t) => residual / volatilities[t]).subarray(3000);
    const law = lawOf(model, fit);
    const misses = PERCENTILES.map((p) => [p, law.quantile(p)]).map(([p, edge]) =>
      Math.abs(held.filter((z) => z < edge).length / held.length - p),
    );
    return { a2: wholeCalibration(law, held), miss: mean(misses) };
  });
  const found = correlation(
    scores.map(({ a2 }) => a2),
    scores.map(({ miss }) => miss),
  );
  console.log(
    `\nFigure 2, correlation of A² with the mean miss of the hit rates: published 0.874, ours ${found.toFixed(3)}`,
  );
}

function ourRow(label: string, { inSample, holdout, params }: FrontMember): string[] {
  const hits = ({ hitRates }: SampleScores): string[] => hitRates.map(({ long }) => shortPercentText(long));
  const persistence = params.alpha + (params.gamma ?? 0) / 2 + params.beta;
  return [label, ...hits(inSample), ...hits(holdout), holdout.a2.toFixed(2), persistence.toFixed(3)];
}

function publishedRow(label: string, figures: readonly number[]): string[] {
  return [label, ...figures.map((figure, i) => (i < 8 ? `${figure}%` : figure.toFixed(2))), ''];
}

async function hitRateTables(folder: string): Promise<void> {
  for (const { file, model, mle, pareto } of TABLES) {
    const [{ bars }] = await readSeries(join(folder, file));
    const { front = [], observations } = fitReport(
      modelNamed(`${model}:pareto-paper`),
      seriesOfBars(bars),
      2000,
      DEFAULT_SEARCH,
    );
    const rows = [
      publishedRow('published, likelihood', mle),
      ourRow('ours, likelihood', front[0]),
      publishedRow('published, Pareto', pareto),
      ...front.filter(({ chosen }) => chosen).map((member) => ourRow('ours, Pareto', member)),
    ];
    console.log(`\n${model} on ${file}: ${observations} days fitted, 2000 held out`);
    console.log(
      tableText(
        ['', 'in 0.1%', '1%', '5%', '10%', 'out 0.1%', '1%', '5%', '10%', 'out A²', 'persistence'],
        rows,
      ),
    );
  }
}

export async function carney(folder: string): Promise<void> {
  figureTwo();
  await hitRateTables(folder);
  await markFronts(folder);
}
