// `npm run bench:backtest`: the time that the whole command takes on twenty years of the S&P 500, with default settings.
import { execFileSync } from 'node:child_process';
import { availableParallelism, cpus } from 'node:os';
import { fileURLToPath } from 'node:url';

const pathOf = (relative: string): string => fileURLToPath(new URL(relative, import.meta.url));
const command = [
  pathOf('../src/cli/main.js'),
  'backtest',
  pathOf('../../node_modules/vega-datasets/data/sp500-2000.csv'),
  '--json',
];

console.log(`${cpus()[0].model}, ${availableParallelism()} cores, Node ${process.version}`);
for (const workers of [1, 2]) {
  const startMs = performance.now();
  execFileSync(process.execPath, [...command, '--workers', String(workers)], {
    stdio: ['ignore', 'ignore', 'inherit'],
  });
  console.log(`--workers ${workers}: ${((performance.now() - startMs) / 1000).toFixed(1)} s`);
}
