// The settings and inputs that the parts run, and what their events must hold to be worth comparing.
import { mkdtempSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { dailyCsv, feedOf, POSITIONS_CSV, SYMBOLS, type Feed } from './inputs.js';

export interface Case {
  readonly name: string;
  readonly symbols: readonly string[];
  /** The first is the primary model. */
  readonly models: readonly string[];
  readonly window: number;
  readonly hasBooks: boolean;
  readonly workers: number;
}

export interface PreparedCase extends Case {
  /** Holds `settings.json`, the feed as `whole.jsonl` and `before-stop.jsonl`, and each symbol's daily file. */
  readonly folder: string;
  readonly feed: Feed;
}

export const CONFIG = ['--config', 'settings.json'];

const SHORT_WINDOW = 250;
/** A refit falls due at the last close before the stop, so it is pending there. Another comes before the feed ends. */
const [REFIT_EVERY, DAYS_PAST_WINDOW] = [5, 3];
const BACKTEST_DAYS = 60;

export function everyModelCase(models: readonly string[]): Case {
  return {
    name: `${models.length} models`,
    symbols: ['ACTIONS'],
    models,
    window: SHORT_WINDOW,
    hasBooks: false,
    workers: 0,
  };
}

/** A full window is long enough for Fisher scoring, and threads take the fits. */
export const DEFAULT_MODELS_CASE: Case = {
  name: 'default models and books',
  symbols: SYMBOLS,
  models: ['ensemble', 'riskmetrics', 'garch', 'gjr', 'kernel-garch'],
  window: 1000,
  hasBooks: true,
  workers: 1,
};

/** A book's scenarios and paths come from the primary model, in a way of its own for each of these. */
export const BOOK_CASES: readonly Case[] = [
  'arma(1,1)+gjr:t:recalibrated',
  'har-range',
  'psi-sigma',
  'experts-soft',
].map((model) => ({
  name: `books on ${model}`,
  symbols: SYMBOLS,
  models: [model],
  window: SHORT_WINDOW,
  hasBooks: true,
  workers: 0,
}));

export function prepare(each: Case, scratch: string, further: object = {}): PreparedCase {
  const { symbols, models, window, hasBooks, workers } = each;
  const folder = mkdtempSync(join(scratch, 'case-'));
  const feed = feedOf(symbols, window + DAYS_PAST_WINDOW);
  const settings = {
    models,
    window,
    workers,
    primaryModel: models[0],
    refitEvery: REFIT_EVERY,
    market: 'us-equity',
    monitoredDays: 2,
    horizon: 3,
    horizonPaths: 1000,
    paretoGenerations: 40,
    paperGenerations: 40,
    port: 0,
    ...(hasBooks && {
      positions: 'positions.csv',
      books: [{ name: 'long', currency: 'USD', varLimit: 150_000 }],
    }),
    ...further,
  };
  const files = {
    'settings.json': JSON.stringify(settings),
    'positions.csv': POSITIONS_CSV,
    'before-stop.jsonl': feed.beforeStop,
    'whole.jsonl': feed.beforeStop + feed.afterStop,
    ...Object.fromEntries(
      symbols.map((symbol) => [`${symbol}.csv`, dailyCsv(symbol, window + 1 + BACKTEST_DAYS)]),
    ),
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  return { ...each, folder, feed };
}

/** Throws unless the events reach what the case is there to compare. A model that only fell back would prove nothing. */
export function checkCoverage(
  { models, hasBooks }: Case,
  events: string,
  further: readonly string[][] = [],
): void {
  const wanted = [
    ...models.flatMap((model) => [
      ['"type":"refit"', `"model":"${model}"`, '"accepted":true'],
      ['"type":"forecast"', `"model":"${model}"`, '"horizon":{'],
      ['"type":"outcome"', `"model":"${model}"`],
    ]),
    ['"type":"breach"', '"symbol":', '"when":"intraday"'],
    ['"type":"breach"', '"symbol":', '"when":"close"'],
    ['"reason":"unconfirmed"'],
    ...(hasBooks
      ? ['"horizon":{', '"type":"contributions"', '"when":"close"'].map((text) => ['"book":', text])
      : []),
    ...further,
  ];
  const lines = events.split('\n');
  const missing = wanted.find((texts) => !lines.some((line) => texts.every((text) => line.includes(text))));
  if (missing) throw new Error(`the release gave no event with ${missing.join(' and ')}`);
}
