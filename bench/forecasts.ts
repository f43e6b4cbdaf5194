// `npm run bench:forecasts [-- FOLDER] [flags]`: out-of-sample FZ0 and coverage of models on a folder of daily files.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { parse } from 'csv-parse/sync';
import { lastValueFrom, map, toArray } from 'rxjs';
import { backtests, type SeriesBacktest } from '../pipelines/backtest.js';
import { lossOn } from '../src/evaluation/record.js';
import { fz0Loss } from '../src/evaluation/scores.js';
import { returnCount } from '../src/market/series.js';
import { mean } from '../src/numerics/moments.js';
import { tableText } from '../src/present/terminal/table.js';
import { shortPercentText } from '../src/present/view/format.js';
import { loadSettings } from '../src/settings/load.js';
import { FitPool } from '../src/workers/fit-pool.js';
import { closesOnly, dataFolder, lastRows, readFolder, runBench } from './data.js';
import { EVERY_MODEL } from './every-model.js';

const ROWS = 5001;
const SCORED_LEVEL = 0.975;
const METHOD = { window: 1000, refitEvery: 20, levels: [0.99, SCORED_LEVEL, 0.95] };
const PEER_COLUMN = 'arch_gjr_skewt';
/** Stands in for arch on series, or a schedule, that have no figures from it. */
const OWN_PEER = 'gjr:skewt:mle';

interface Score {
  readonly fz0: number;
  readonly fz0ByPeriod: readonly number[];
  readonly passes: readonly boolean[];
  readonly longRate: number;
  readonly refusedFits: number;
}

function scoreOf({ results, outcomes, events }: SeriesBacktest, model: string): Score {
  const daily = outcomes
    .filter((outcome) => outcome.model === model)
    .map(({ risk, return: logReturn }) =>
      mean(
        risk
          .filter(({ level }) => level === SCORED_LEVEL)
          .map((limit) => fz0Loss({ ...limit, loss: lossOn(limit.side, logReturn) }, SCORED_LEVEL)),
      ),
    );
  const tested = results.filter((result) => result.model === model && result.level !== SCORED_LEVEL);
  const middle = daily.length >> 1;
  return {
    fz0: mean(daily),
    fz0ByPeriod: [mean(daily.slice(0, middle)), mean(daily.slice(middle))],
    passes: tested.map(({ tests }) => tests.cc.pValue >= 0.05),
    longRate: tested[0].exceedances / tested[0].days,
    refusedFits: events.filter((event) => event.type === 'refit' && event.model === model && !event.accepted)
      .length,
  };
}

function peerScores(path: string, symbols: readonly string[]): number[] | undefined {
  if (!existsSync(path)) return undefined;
  const rows = parse<Record<string, string>>(readFileSync(path), { columns: true });
  const scores = symbols.map((symbol) => Number(rows.find((row) => row.series === symbol)?.[PEER_COLUMN]));
  return scores.every(Number.isFinite) ? scores : undefined;
}

function summaryRow(model: string, scores: readonly Score[], peer: readonly number[]): string[] {
  const gains = scores.map(({ fz0 }, i) => fz0 - peer[i]);
  const halves = [0, 1].map((half) => gains.filter((_, i) => i % 2 === half));
  const periods = [0, 1].map((period) => mean(scores.map(({ fz0ByPeriod }) => fz0ByPeriod[period])));
  return [
    model,
    ...[gains, ...halves].map((some) => (some.length > 0 ? mean(some).toFixed(4) : '–')),
    `${gains.filter((gain) => gain < 0).length} of ${gains.length}`,
    shortPercentText(mean(scores.flatMap(({ passes }) => passes.map(Number)))),
    shortPercentText(mean(scores.map(({ longRate }) => longRate))),
    ...periods.map((fz0) => fz0.toFixed(4)),
    String(scores.reduce((sum, { refusedFits }) => sum + refusedFits, 0)),
  ];
}

await runBench(async () => {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      model: { type: 'string', multiple: true },
      all: { type: 'boolean' },
      'refit-every': { type: 'string' },
      reference: { type: 'string' },
      'closes-only': { type: 'boolean' },
    },
  });
  const folder = dataFolder(positionals.at(0), 'panel');
  const read = (await readFolder(folder)).map((series) =>
    lastRows(values['closes-only'] ? closesOnly(series) : series, ROWS),
  );
  const all = read.filter((series) => returnCount(series) > METHOD.window + 1);
  for (const { symbol } of read.filter((series) => !all.includes(series)))
    console.error(`${symbol} is too short, and is left out`);
  const symbols = all.map(({ symbol }) => symbol);
  const refitEvery = Number(values['refit-every'] ?? METHOD.refitEvery);
  const reference =
    values.reference ??
    (refitEvery === METHOD.refitEvery ? join(folder, '../../reference/panel-fz0.csv') : '');
  const published = peerScores(reference, symbols);
  if (values.reference !== undefined && !published)
    throw new Error(`${values.reference} lacks ${PEER_COLUMN} for some series`);

  const named = values.all ? [...EVERY_MODEL, ...(values.model ?? [])] : (values.model ?? ['ensemble']);
  const models = [...new Set([...named, ...(published ? [] : [OWN_PEER])])];
  const settings = loadSettings({ env: process.env, overrides: { ...METHOD, refitEvery, models } });
  const pool = new FitPool(settings);
  const scored = backtests(all, settings, pool).pipe(
    map((done) => models.map((model) => scoreOf(done, model))),
    toArray(),
  );
  const bySeries = await lastValueFrom(scored).finally(() => pool.close());
  const peer = published ?? bySeries.map((scores) => scores[models.indexOf(OWN_PEER)].fz0);
  const peerName = published ? PEER_COLUMN : OWN_PEER;

  console.log(
    `FZ0 at 97.5%, mean of both sides\n${tableText(
      ['series', ...models, `peer: ${peerName}`],
      bySeries.map((scores, i) => [
        symbols[i],
        ...[...scores.map(({ fz0 }) => fz0), peer[i]].map((fz0) => fz0.toFixed(5)),
      ]),
    )}\n`,
  );
  const headings = [
    'model',
    'FZ0 less peer',
    'odd series',
    'even series',
    'better on',
    'cc passes',
    'long 99% rate',
    'early FZ0',
    'late FZ0',
    'refused fits',
  ];
  const rows = models.map((model, i) =>
    summaryRow(
      model,
      bySeries.map((scores) => scores[i]),
      peer,
    ),
  );
  console.log(
    tableText(
      headings,
      rows.sort((a, b) => Number(a[1]) - Number(b[1])),
    ),
  );
});
