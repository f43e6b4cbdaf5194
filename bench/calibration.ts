// `npm run bench:calibration [-- FOLDER]`: what the Pareto refit gains in sample, and what it pays.
import { tableText } from '../src/present/terminal/table.js';
import { seriesOfBars } from '../src/engine/state/days.js';
import { fitWithDiagnostics } from '../src/fitting/fit-model.js';
import { modelNamed } from '../src/models/names.js';
import { sliceSeries } from '../src/models/series.js';
import { mean } from '../src/numerics/moments.js';
import { loadSettings } from '../src/settings/load.js';
import { dataFolder, lastRows, readFolder, runBench } from './data.js';

const STRIDE_DAYS = 500;

await runBench(async () => {
  const settings = loadSettings({ env: process.env });
  const windows = (await readFolder(dataFolder(process.argv.at(2), 'panel'))).flatMap((daily) => {
    const series = seriesOfBars(lastRows(daily, 5001).bars);
    const count = Math.max(0, Math.floor((series.returns.length - settings.window) / STRIDE_DAYS) + 1);
    return Array.from({ length: count }, (_, i) =>
      sliceSeries(series, i * STRIDE_DAYS, i * STRIDE_DAYS + settings.window),
    );
  });
  const rows = ['garch', 'gjr'].map((name) => {
    const fits = windows.flatMap(
      (window) => fitWithDiagnostics(modelNamed(name), window, settings).diagnostics?.pareto ?? [],
    );
    const pairs = fits.map(({ front, chosen }) => ({ mle: front[0].scores, pareto: chosen.scores }));
    const figures = [
      pairs.map(({ mle }) => mle[1]),
      pairs.map(({ pareto }) => pareto[1]),
      pairs.map(({ mle, pareto }) => pareto[0] - mle[0]),
    ];
    return [
      name,
      ...figures.map((each) => mean(each).toFixed(3)),
      `${pairs.filter(({ mle, pareto }) => pareto[1] < mle[1]).length} of ${windows.length}`,
    ];
  });
  console.log(
    tableText(
      ['model', 'tail A², mle', 'tail A², pareto', 'log-likelihood given up', 'windows improved'],
      rows,
    ),
  );
});
