// `npm run bench [-- PART...]`: tailwatch beside its peers, and at scale. docs/speed.md names the parts.
import { execFileSync } from 'node:child_process';
import { availableParallelism, cpus } from 'node:os';
import { fileURLToPath } from 'node:url';
import { tableText } from '../../src/present/terminal/table.js';
import { runBench } from '../data.js';
import { withBroker } from './cluster.js';
import { coldStart } from './cold-start.js';
import { engineRun } from './engine-run.js';
import { fileRates } from './files.js';
import { FIT_PARTS, fitRows } from './fits.js';
import type { InProcess } from './in-process.js';
import { kafkajsRate, streamsRate } from './kafka-peers.js';
import { restateRun } from './restate-run.js';
import type { Row } from './row.js';
import { Universe } from './universe.js';

const SIZES = [500, 5000];
const MOST = 5000;

function figure(value: number): string {
  return Number.isFinite(value)
    ? Number(value.toPrecision(3)).toLocaleString('en-US', { maximumFractionDigits: 6 })
    : '–';
}

function printRows(rows: readonly Row[]): void {
  const cells = rows.map(({ work, ours, peer, unit, ratio, must, aim }) => [
    work,
    ...[ours, peer].map((value) => `${figure(value)} ${unit}`),
    ...[ratio, must, aim].map(figure),
    ratio >= aim ? 'aim reached' : ratio >= must ? 'reached' : 'MISSED',
  ]);
  console.log(tableText(['work', 'tailwatch', 'peer', 'ratio', 'must', 'aim', ''], cells));
  for (const { work, note } of rows) if (note) console.log(`${work}: ${note}`);
}

function printBySize<Run>(runs: readonly Run[], lines: Record<string, (run: Run) => number>): void {
  const cells = Object.entries(lines).map(([name, read]) => [
    name,
    ...runs.map(read).map(figure),
    figure(read(runs[1]) / read(runs[0])),
  ]);
  console.log(tableText(['', ...SIZES.map((size) => `${size} symbols`), 'ratio'], cells));
}

function tickRow(work: string, ours: number, peer: number, must: number, aim: number): Row {
  return { work, ours, peer, unit: 'ticks/s', ratio: ours / peer, must, aim };
}

async function inTurn<Result>(measure: (size: number) => Promise<Result>): Promise<Result[]> {
  const results: Result[] = [];
  for (const size of SIZES) results.push(await measure(size));
  return results;
}

const PARTS: Record<string, () => Promise<void> | void> = {
  ...Object.fromEntries(FIT_PARTS.map((part) => [part, async () => printRows(await fitRows([part]))])),
  async file() {
    const { ours, peer } = await fileRates(MOST);
    printRows([tickRow('JSON lines, beside a loop that parses', ours, peer, 0.7, 2)]);
  },
  kafka: () =>
    withBroker(async (broker) => {
      const [kafkajs, streams] = [await kafkajsRate(broker, MOST), await streamsRate(broker, MOST)];
      const universe = await Universe.create();
      const runs = await inTurn((size) => engineRun(broker, universe, size));
      printRows([
        tickRow('Kafka, beside kafkajs', runs[1].ticksPerSecond, kafkajs, 0.8, 2),
        tickRow('Kafka, beside Kafka Streams', runs[1].ticksPerSecond, streams, 1, 3),
      ]);
      printBySize(runs, {
        'ticks a second': (run) => run.ticksPerSecond,
        'cost of ten times the ticks (at most 12)': (run) => run.costOfTenfoldTicks,
        'close to last forecast, s (under 2)': (run) => run.closeSeconds,
        'tick to breach, median ms': ({ latency }) => latency.medianMs,
        'tick to breach, 99th percentile ms (under 500)': ({ latency }) => latency.percentile99Ms,
        '  at ticks a second': ({ latency }) => latency.ticksPerSecond,
        '  with fits still waiting': ({ latency }) => latency.fitsWaiting,
        'time stolen by the host in that close and those ticks, %': (run) => 100 * run.stolenShare,
        'the first close after the restore, s': (run) => run.firstCloseSeconds,
        'restore of all four partitions, s': (run) => run.restoreSeconds,
        'resident memory, MB': (run) => run.residentMegabytes,
      });
    }),
  restate: () =>
    withBroker(async (broker) => {
      printBySize(await inTurn((size) => restateRun(broker, size)), {
        'an ordinary close, s': (run) => run.closeSeconds,
        "that evening's official closes, s": (run) => run.officialSeconds,
        '  in ordinary closes (at most 3)': (run) => run.officialSeconds / run.closeSeconds,
        'tick to breach while `feed` corrects every window, median ms': (run) => run.medianMs,
        '  99th percentile ms': (run) => run.percentile99Ms,
        'those corrections all at once, to the provisional forecasts, s': (run) => run.correctionSeconds,
        '  to the final ones, s': (run) => run.finalSeconds,
      });
    }),
  memory() {
    const script = fileURLToPath(new URL('./in-process.js', import.meta.url));
    const runs = SIZES.map(
      (size) =>
        JSON.parse(
          String(execFileSync(process.execPath, ['--expose-gc', script, String(size)])),
        ) as InProcess,
    );
    printBySize(runs, {
      'memory for each symbol, KB (at most 200)': (run) => run.kilobytesPerSymbol,
      'series in a scrape': (run) => run.series,
      'its size unzipped, MB': (run) => run.megabytes,
      'its processor time, ms': (run) => run.scrapeCpuMs,
      'its longest hold-up of ticks, ms (under 50)': (run) => run.longestHoldUpMs,
    });
  },
  start: () =>
    withBroker(async (broker) => {
      printBySize(await inTurn((size) => coldStart(broker, size, 250, true)), {
        'cold start to the first forecasts, s': (run) => run.firstSeconds,
      });
      const { firstSeconds, allSeconds } = await coldStart(broker, SIZES[0], 0, false);
      console.log(
        `With monitoredDays 0, ${SIZES[0]} symbols: the first after ${figure(firstSeconds)} s, and all after ${figure(allSeconds)} s`,
      );
    }),
};

await runBench(async () => {
  const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
  const unknown = names.find((name) => !Object.hasOwn(PARTS, name));
  if (unknown !== undefined) throw new Error(`${unknown} is none of ${Object.keys(PARTS).join(', ')}`);
  console.log(`${cpus()[0].model}, ${availableParallelism()} cores, Node ${process.version}`);
  for (const name of names) await PARTS[name]();
});
