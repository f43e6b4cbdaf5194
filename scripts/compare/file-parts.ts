// The parts that need no broker.
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import {
  BOOK_CASES,
  checkCoverage,
  CONFIG,
  DEFAULT_MODELS_CASE,
  everyModelCase,
  prepare,
  type Case,
} from './cases.js';
import { Command } from './command.js';
import { metricNameOf } from './difference.js';
import { bookOf, groupedBy, onBothSides, type Context, type Part } from './part.js';

const REJECTIONS = [
  'malformed',
  'missing-field',
  'invalid-field',
  'invalid-price',
  'non-positive-price',
  'invalid-bar',
  'late',
  'conflict',
  'price-jump',
  'time-jump',
];
/** Their values depend on the clock or the machine, so only their names and labels are compared. */
const UNREPEATABLE_METRICS = [
  'commits_total',
  'feed_silence_seconds',
  'refit_queue',
  'resident_memory_bytes',
].map((name) => `tailwatch_${name}`);
const MARKER = 'scrape';

/** A batch's book events follow its symbol events, and where a batch ends depends on the clock. */
function withBooksLast(events: string): string {
  return groupedBy(events, bookOf);
}

async function* eventsOf(cases: readonly Case[], { builds, scratch }: Context): ReturnType<Part> {
  for (const each of cases) {
    const { folder } = prepare(each, scratch);
    const outputs = await onBothSides(async (side) =>
      withBooksLast(await new Command(builds[side], ['run', 'whole.jsonl', ...CONFIG], folder).output()),
    );
    checkCoverage(each, outputs.release, [
      ...REJECTIONS.map((reason) => [`"reason":"${reason}"`]),
      ...(each.hasBooks ? [['"book":', '"when":"intraday"']] : []),
    ]);
    yield { name: each.name, format: 'events', ...outputs };
  }
}

export const models: Part = (context) => eventsOf([everyModelCase(context.models)], context);

export const books: Part = (context) => eventsOf([DEFAULT_MODELS_CASE, ...BOOK_CASES], context);

/** The release stops in mid-day, and each build resumes a copy of its state on the file, which has grown. */
export const sqlite: Part = async function* ({ builds, models, scratch }) {
  for (const each of [DEFAULT_MODELS_CASE, everyModelCase(models)]) {
    const { folder } = prepare(each, scratch);
    const run = (build: string, ...args: string[]): Promise<string> =>
      new Command(build, [...args, ...CONFIG], folder).output();
    await run(builds.release, 'run', 'before-stop.jsonl', '--keep-open', '--state', 'stopped');
    const resumed = await onBothSides(async (side) => {
      cpSync(join(folder, 'stopped'), join(folder, side), { recursive: true });
      return withBooksLast(await run(builds[side], 'run', 'whole.jsonl', '--state', side));
    });
    checkCoverage(each, resumed.release);
    if (resumed.release.includes('"history":true'))
      throw new Error('the release began afresh, and resumed nothing');
    yield { name: `${each.name}, resumed`, format: 'events', ...resumed };
    const exported = await onBothSides((side) => run(builds[side], 'export', '--state', side));
    yield { name: `${each.name}, exported`, format: 'events', ...exported };
  }
};

export const backtest: Part = async function* ({ builds, models, scratch }) {
  for (const each of [DEFAULT_MODELS_CASE, everyModelCase(models)]) {
    const { folder } = prepare(each, scratch, { refitEvery: 40 });
    const args = ['backtest', ...each.symbols.map((symbol) => `${symbol}.csv`), '--json', ...CONFIG];
    const outputs = await onBothSides((side) => new Command(builds[side], args, folder).output());
    const missing = [...each.models, ...(each.hasBooks ? ['book'] : [])].find(
      (name) => !outputs.release.includes(`"${name}"`),
    );
    if (missing !== undefined) throw new Error(`the release's backtest has no "${missing}"`);
    yield { name: each.name, format: 'backtest', ...outputs };
  }
};

function withoutUnrepeatableValues(metrics: string): string {
  return metrics.replace(/^(\w.*) \S+$/gm, (line, series: string) =>
    UNREPEATABLE_METRICS.includes(metricNameOf(line) ?? '') ? series : line,
  );
}

/** Scraped in mid-day and at the end. A bad line marks each place, as its event comes only once all before it is committed. */
export const metrics: Part = async function* ({ builds, scratch }) {
  const { folder, feed } = prepare({ ...DEFAULT_MODELS_CASE, workers: 0 }, scratch);
  const start = (build: string): Command => new Command(build, ['run', '-', ...CONFIG], folder);
  const commands = { release: start(builds.release), checkout: start(builds.checkout) };
  try {
    for (const [name, lines] of Object.entries({
      'in mid-day': feed.beforeStop,
      'at the end': feed.afterStop,
    })) {
      const outputs = await onBothSides(async (side) => {
        const command = commands[side];
        command.write(`${lines}${MARKER} ${name}\n`);
        await command.until(() => command.stdout.includes(`${MARKER} ${name}`));
        return withoutUnrepeatableValues(await command.metrics());
      });
      for (const metric of ['var', 'horizon_var', 'breach', 'book_var'])
        if (!outputs.release.includes(`\ntailwatch_${metric}{`))
          throw new Error(`the release has no series of ${metric}`);
      yield { name, format: 'metrics', ...outputs };
    }
  } finally {
    await onBothSides((side) => commands[side].stop());
  }
};
