// `npm run bench:refits [-- FOLDER] [--model NAME]...`: one refit of each model on each series' last 1000 days.
import { parseArgs } from 'node:util';
import { tableText } from '../src/present/terminal/table.js';
import { seriesOfBars } from '../src/engine/state/days.js';
import { DEFAULT_SEARCH } from '../src/fitting/pareto-fit.js';
import runFitTask from '../src/workers/fit-task.js';
import { sortedQuantile } from '../src/numerics/moments.js';
import { dataFolder, lastRows, readFolder, runBench } from './data.js';
import { EVERY_MODEL } from './every-model.js';

const WINDOW = 1000;
const MOST_MS = 10_000;

await runBench(async () => {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { model: { type: 'string', multiple: true } },
  });
  const all = await readFolder(dataFolder(positionals.at(0), 'panel'));
  const windows = all.map((series) => seriesOfBars(lastRows(series, WINDOW + 1).bars));
  const costs = (values.model ?? EVERY_MODEL).map((model) => {
    let refused = 0;
    const timesMs = Float64Array.from(windows, (series) => {
      const startMs = performance.now();
      if (!runFitTask({ model, series, options: DEFAULT_SEARCH }).accepted) refused++;
      return performance.now() - startMs;
    }).sort();
    return { model, refused, medianMs: sortedQuantile(timesMs, 0.5), slowestMs: sortedQuantile(timesMs, 1) };
  });
  const rows = costs.map(({ model, medianMs, slowestMs, refused }) => [
    model,
    medianMs.toFixed(1),
    slowestMs.toFixed(1),
    String(refused),
  ]);
  console.log(tableText(['model', 'median ms', 'slowest ms', 'refused'], rows));
  const slow = costs.filter(({ slowestMs }) => slowestMs > MOST_MS).map(({ model }) => model);
  if (slow.length > 0) throw new Error(`a refit took over ${MOST_MS / 1000} s: ${slow.join(', ')}`);
});
