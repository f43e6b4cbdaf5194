// `npm run bench:horizon [-- FOLDER] [flags]`: how often simulated VaR over ten days is exceeded on a folder of daily
// files, beside the same model's one-day VaR times √10.
import { parseArgs } from 'node:util';
import { lastValueFrom, map, toArray } from 'rxjs';
import { backtests, type SeriesBacktest } from '../pipelines/backtest.js';
import { tableText } from '../src/present/terminal/table.js';
import { lossOn, SIDES } from '../src/evaluation/record.js';
import { fz0Loss } from '../src/evaluation/scores.js';
import { FitPool } from '../src/workers/fit-pool.js';
import { mean } from '../src/numerics/moments.js';
import { loadSettings } from '../src/settings/load.js';
import { dataFolder, lastRows, readFolder, runBench } from './data.js';

const ROWS = 5001;
const METHOD = { window: 1000, refitEvery: 20, levels: [0.99, 0.95], horizon: 10, horizonPaths: 4000 };
const WAYS = ['simulated', 'square root'] as const;

interface Scored {
  readonly group: string;
  readonly exceeded: boolean;
  readonly fz0: number;
}

function scoredPeriods({ outcomes, horizonOutcomes = [] }: SeriesBacktest): Scored[] {
  const firstDays = new Map(outcomes.map(({ asOf, model, risk }) => [`${asOf},${model}`, risk]));
  return horizonOutcomes.flatMap(({ asOf, model, horizon, risk, return: logReturn }) => {
    const scaled = (firstDays.get(`${asOf},${model}`) ?? []).map((figure) => ({
      ...figure,
      var: Math.sqrt(horizon) * figure.var,
      es: Math.sqrt(horizon) * figure.es,
    }));
    return [risk, scaled].flatMap((figures, way) =>
      figures.map((figure) => {
        const loss = lossOn(figure.side, logReturn);
        return {
          group: [model, WAYS[way], figure.level, figure.side].join(),
          exceeded: loss > figure.var,
          fz0: fz0Loss({ ...figure, loss }, figure.level),
        };
      }),
    );
  });
}

await runBench(async () => {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { model: { type: 'string', multiple: true } },
  });
  const all = (await readFolder(dataFolder(positionals.at(0), 'panel'))).map((series) =>
    lastRows(series, ROWS),
  );
  const models = values.model ?? ['ensemble'];
  const settings = loadSettings({ env: process.env, overrides: { ...METHOD, models } });
  const pool = new FitPool(settings);
  const bySeries = backtests(all, settings, pool).pipe(map(scoredPeriods), toArray());
  const scored = (await lastValueFrom(bySeries).finally(() => pool.close())).flat();

  const limits = METHOD.levels.flatMap((level) => SIDES.map((side) => [level, side]));
  const rows = models.flatMap((model) =>
    WAYS.map((way) => {
      const groups = limits.map((limit) => [model, way, ...limit].join());
      const byLimit = groups.map((wanted) => scored.filter(({ group }) => group === wanted));
      return [
        model,
        way,
        String(byLimit[0].length),
        ...byLimit.map(
          (periods) => `${(100 * mean(periods.map(({ exceeded }) => Number(exceeded)))).toFixed(2)}%`,
        ),
        mean(byLimit.flat().map(({ fz0 }) => fz0)).toFixed(4),
      ];
    }),
  );
  console.log(`${all.length} series`);
  console.log(
    tableText(['model', 'figures', 'periods', ...limits.map((limit) => limit.join(' ')), 'FZ0'], rows),
  );
});
