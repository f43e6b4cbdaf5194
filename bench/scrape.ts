// `npm run bench:scrape`: how long a scrape of 5,000 symbols keeps the event loop, and so the ticks, waiting.
import { execFile } from 'node:child_process';
import { availableParallelism, cpus } from 'node:os';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { promisify } from 'node:util';
import { simulatedBatches } from '../pipelines/simulation.js';
import { Engine } from '../src/engine/engine.js';
import { createLog } from '../src/io/log.js';
import { Monitor } from '../src/io/metrics/monitor.js';
import { serve } from '../src/io/web/server.js';
import { FitPool } from '../src/io/workers/fit-pool.js';
import { loadSettings } from '../src/settings/load.js';
import { rulesFrom } from '../src/settings/rules.js';

const SYMBOLS = 5000;
const SCRAPES = 10;
// In a process of its own, as Prometheus is.
const SCRAPER = `
  const text = await (await fetch(process.argv[1])).text();
  console.log(text.match(/^tailwatch_/gm).length, text.length);`;

const defaults = loadSettings({ overrides: { port: 0 } });
const pool = new FitPool(defaults);
const model = new Engine(rulesFrom(defaults), pool);
const batches = simulatedBatches(1, 18_000);
await model.process(batches.next().value as []);
for (let i = 0; i < 30; i++) await model.process((batches.next().value as []).slice(0, 16));
await pool.close();

// Fitting each of them would take hours, and change nothing about a scrape.
const [{ state }] = model.symbols.values();
const states = Array.from({ length: SYMBOLS }, (_, i) => ({
  ...structuredClone(state),
  symbol: `SYMBOL${i}`,
}));
const engine = new Engine(
  rulesFrom(defaults),
  {
    submit: () => ({ result: new Promise(() => undefined), hurry: () => undefined, cancel: () => undefined }),
  },
  states,
);

console.log(`${cpus()[0].model}, ${availableParallelism()} cores, Node ${process.version}`);
for (const briefMetrics of [false, true]) {
  const settings = { ...defaults, briefMetrics };
  const monitor = new Monitor(settings, pool, createLog(settings, true));
  await monitor.show(engine);
  const server = await serve(monitor);
  const delays = monitorEventLoopDelay({ resolution: 1 });
  const startCpu = process.cpuUsage();
  delays.enable();
  let output = '';
  for (let i = 0; i < SCRAPES; i++)
    output = (
      await promisify(execFile)(process.execPath, [
        '--input-type=module',
        '-e',
        SCRAPER,
        `${server.url}/metrics`,
      ])
    ).stdout;
  delays.disable();
  const { user, system } = process.cpuUsage(startCpu);
  const [series, bytes] = output.split(' ').map(Number);
  console.log({
    briefMetrics,
    series,
    megabytes: Math.round(bytes / 1e6),
    cpuMsPerScrape: Math.round((user + system) / 1000 / SCRAPES),
    longestHoldUpMs: Math.round(delays.max / 1e6),
    holdUp99PercentMs: Math.round(delays.percentile(99) / 1e6),
  });
  server.close();
}
