// One engine on a real broker, through evenings of official closes and then a correction that changes every fit.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { LocalBroker } from '../../scripts/kafka/broker.js';
import { DAY_MS, formatDay, type Day } from '../../src/market/time.js';
import { sortedQuantile } from '../../src/numerics/moments.js';
import type { Program, Site } from './cluster.js';
import {
  closes,
  gauge,
  latenciesMs,
  TICKS_PER_DAY,
  WARM_UP_TICKS,
  withRestoredEngine,
} from './engine-run.js';
import { TickSource, Universe } from './universe.js';

/** The fit in effect ends ten days before the last, and the next is not due within the run. */
const RETURNS = 1250;
const EVENINGS = 3;
/** Before the last day of history, and so within the window of every fit. */
const CORRECTED_DAYS_BACK = 12;
const TICKS_PER_SECOND = 50_000;

export interface RestateRun {
  /** These two are the medians of the evenings. */
  readonly closeSeconds: number;
  readonly officialSeconds: number;
  /** From a tick to its breach, while `feed --correction` is publishing and the new fits are being made. */
  readonly medianMs: number;
  readonly percentile99Ms: number;
  /** Of corrections sent all at once: until the provisional forecasts, which a tick behind them waits for, and the final ones. */
  readonly correctionSeconds: number;
  readonly finalSeconds: number;
}

function barsOf(
  symbols: readonly string[],
  day: Day,
  close: number,
  correction: boolean,
): { key: string; value: string }[] {
  const bar = {
    date: formatDay(day),
    open: close,
    high: 1.005 * close,
    low: 0.995 * close,
    close,
    correction,
  };
  return symbols.map((key) => ({ key, value: JSON.stringify({ type: 'bar', symbol: key, ...bar }) }));
}

async function measure(
  site: Site,
  engine: Program,
  universe: Universe,
  symbols: readonly string[],
): Promise<RestateRun> {
  const { lastDay, lastClose } = universe;
  const ticksOf = (day: Day): TickSource => new TickSource(symbols.length, lastClose, day, TICKS_PER_DAY);
  const [closeSeconds, officialSeconds]: number[][] = [[], []];
  // The first evening follows the restore, and is not counted.
  for (let day = lastDay + 1; day <= lastDay + 1 + EVENINGS; day++) {
    const ticks = ticksOf(day);
    await site.secondsToConsume(engine, [...ticks.batches(WARM_UP_TICKS / 5), ticks.lastOfDay()]);
    closeSeconds.push(await site.secondsToConsume(engine, [closes(symbols, day)]));
    officialSeconds.push(
      await site.secondsToConsume(engine, [barsOf(symbols, day, 1.001 * lastClose, false)]),
    );
  }
  const median = (seconds: number[]): number =>
    sortedQuantile(
      seconds.slice(1).sort((a, b) => a - b),
      0.5,
    );

  const day = lastDay - CORRECTED_DAYS_BACK;
  const wrong = universe.closeOn(day);
  const folder = mkdtempSync(join(tmpdir(), 'tailwatch-bench-'));
  const rows = symbols.map((symbol) => `${symbol},${formatDay(day)},${1.02 * wrong}\n`);
  writeFileSync(join(folder, 'right.csv'), `symbol,date,close\n${rows.join('')}`);
  const feed = site.startEngine({}, ['feed', join(folder, 'right.csv'), '--correction']);
  await engine.until('the file was read', () => feed.log.includes('read as'));
  const latencies = await latenciesMs(site, engine, ticksOf(lastDay + 2 + EVENINGS), TICKS_PER_SECOND);
  await engine.until('the corrections were published', () => feed.log.includes('published'));
  rmSync(folder, { recursive: true });

  const correctionSeconds = await site.secondsToConsume(engine, [barsOf(symbols, day, 1.01 * wrong, true)]);
  const startMs = performance.now();
  // A scrape is costly, so it is asked for seldom.
  while (!Number.isNaN(await gauge(engine, 'provisional\\{.*\\}'))) await sleep(symbols.length * 3);
  return {
    closeSeconds: median(closeSeconds),
    officialSeconds: median(officialSeconds),
    correctionSeconds,
    medianMs: sortedQuantile(latencies, 0.5),
    percentile99Ms: sortedQuantile(latencies, 0.99),
    finalSeconds: correctionSeconds + (performance.now() - startMs) / 1000,
  };
}

/** Its days end yesterday, as only a current symbol is refitted in the background. */
export async function restateRun(broker: LocalBroker, symbolCount: number): Promise<RestateRun> {
  const universe = await Universe.create(RETURNS, Math.floor(Date.now() / DAY_MS) - EVENINGS - 3);
  return withRestoredEngine(broker, `restate${symbolCount}`, universe, symbolCount, (site, engine, symbols) =>
    measure(site, engine, universe, symbols),
  );
}
