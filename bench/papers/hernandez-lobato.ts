// "Time Series Models for Measuring Market Risk" (2007), table 4.1: stable and kernel tails on IBM.
import { join } from 'node:path';
import { tableText } from '../../src/present/terminal/table.js';
import { seriesOfBars } from '../../src/engine/state/days.js';
import { formatDay } from '../../src/market/time.js';
import { normalQuantile } from '../../src/numerics/special.js';
import { readSeries } from '../data.js';
import { publishedRow, TEST_HEADINGS, testedDays, testRow, type Forecasting } from './sliding-window.js';

const WORST_DAYS = 5;
const ROWS = [
  { model: 'ar(1)+power-garch:stable', published: [1.5e-3, 0.01, 3.7e-5, 0.08, 0.026, 4e-4] },
  { model: 'kernel-garch', published: [0.51, 0.66, 0.49, 0.86, 0.042, 0.31] },
];

/** `overWorst` is how many times the window's worst standardised loss the day's was. */
function circumstances({ fit, filtered, miss }: Forecasting): { stableIndex: number; overWorst: number } {
  const { residuals, volatilities, volatility } = filtered;
  const worst = Math.min(...residuals.map((residual, t) => residual / volatilities[t]));
  return { stableIndex: fit.params.stableIndex, overWorst: miss / volatility / worst };
}

export async function hernandezLobato(folder: string): Promise<void> {
  const [{ bars }] = await readSeries(join(folder, 'ibm_1962_1998.csv'));
  const series = seriesOfBars(bars);
  for (const { model, published } of ROWS) {
    const days = await testedDays(model, series, circumstances);
    const worstFirst = days.toSorted((a, b) => a.pit - b.pit);
    const rows = [
      publishedRow('published', published),
      testRow('ours', days),
      ...[1, 2, WORST_DAYS].map((count) => testRow(`ours less the worst ${count}`, worstFirst.slice(count))),
    ];
    console.log(`\n${model}, ${days.length} days\n${tableText(TEST_HEADINGS, rows)}`);
    const worst = worstFirst
      .slice(0, WORST_DAYS)
      .map(({ index, pit, stableIndex, overWorst }) => [
        formatDay(bars[index].day),
        ...[100 * series.returns[index], normalQuantile(pit), stableIndex, overWorst].map((figure) =>
          figure.toFixed(2),
        ),
      ]);
    console.log(
      tableText(
        ['worst days', 'return %', 'normal score', 'stable index', "times the window's worst"],
        worst,
      ),
    );
  }
}
