// `node --expose-gc in-process.js SYMBOLS`: memory for each symbol, and what a scrape costs the event loop.
import { execFile } from 'node:child_process';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { promisify } from 'node:util';
import { Engine } from '../../src/engine/engine.js';
import { END_OF_TIME_MS } from '../../src/market/time.js';
import { serve } from '../../src/present/api/server.js';
import { Monitor } from '../../src/present/monitor.js';
import { createLog } from '../../src/runtime/log.js';
import { rulesFrom } from '../../src/settings/rules.js';
import { Checkpointer } from '../../src/store/checkpointer.js';
import { FitPool } from '../../src/workers/fit-pool.js';
import { DEFAULTS, symbolName, Universe } from './universe.js';

export interface InProcess {
  readonly kilobytesPerSymbol: number;
  readonly series: number;
  readonly megabytes: number;
  readonly scrapeCpuMs: number;
  readonly longestHoldUpMs: number;
}

/** The first of them follows a close, and so runs the tests. */
const SCRAPES = 5;
// In a process of its own, as Prometheus is.
const SCRAPER = `
  let text;
  for (let i = 0; i < ${SCRAPES}; i++) text = await (await fetch(process.argv[1])).text();
  console.log(text.match(/^tailwatch_/gm).length, text.length);`;

function heldBytes(): number {
  // The second collection frees the buffers whose owners the first has freed.
  for (let pass = 0; pass < 2; pass++) globalThis.gc?.();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

const symbols = Array.from({ length: Number(process.argv[2]) }, (_, i) => symbolName(i));
const universe = await Universe.create();
const bytesBefore = heldBytes();
const states = symbols.map((symbol) => universe.state(symbol));
const pool = new FitPool(DEFAULTS);
const checkpointer = new Checkpointer(states);
const engine = new Engine(rulesFrom(DEFAULTS), pool, states);
const monitor = new Monitor(DEFAULTS, pool, createLog(DEFAULTS, true));
await monitor.show(engine);

const { lastDay, lastClose: close } = universe;
const bar = { day: lastDay + 1, open: close, high: 1.01 * close, low: 0.99 * close, close };
for (const symbol of symbols) {
  const result = await engine.process([
    {
      source: '',
      position: 0,
      text: '',
      receivedAtMs: END_OF_TIME_MS,
      message: { type: 'bar', symbol, bar },
    },
  ]);
  checkpointer.changes(result.touched, null);
  await monitor.committed(result, result.events);
}

const server = await serve(monitor);
// Forking a large process stops it for longer than any scrape, so the watch begins after that.
const scraping = promisify(execFile)(process.execPath, [
  '--input-type=module',
  '-e',
  SCRAPER,
  `${server.url}/metrics`,
]);
const delays = monitorEventLoopDelay({ resolution: 1 });
const startCpu = process.cpuUsage();
delays.enable();
const { stdout: output } = await scraping;
delays.disable();
const { user, system } = process.cpuUsage(startCpu);
server.close();

const [series, bytes] = output.split(' ').map(Number);
const figures: InProcess = {
  kilobytesPerSymbol: (heldBytes() - bytesBefore) / 1000 / symbols.length,
  series,
  megabytes: bytes / 1e6,
  scrapeCpuMs: (user + system) / 1000 / SCRAPES,
  longestHoldUpMs: delays.max / 1e6,
};
// Used once more, or it would be collected before it was weighed.
checkpointer.changes([], null);
console.log(JSON.stringify(figures));
