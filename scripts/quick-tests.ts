// `npm run test:quick`: every test file, less the cases that are marked as slow or that need another program.
import { spawnSync } from 'node:child_process';
import { readdirSync, rmSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

/** As deep as the tests' own folders, so that their relative paths still hold. */
const BUILT = join('test', '.built');

process.chdir(fileURLToPath(new URL('../..', import.meta.url)));
rmSync(BUILT, { recursive: true, force: true });
const entryPoints = readdirSync('test', { recursive: true, encoding: 'utf8' })
  .filter((path) => path.endsWith('.test.ts'))
  .sort()
  .map((path) => ({ in: join('test', path), out: path.replaceAll(sep, '.').replace(/\.ts$/, '') }));

// Starting tsx for each file, and passing each module of dist/ through it, costs more than most files' tests do.
await build({
  entryPoints,
  outdir: BUILT,
  bundle: true,
  packages: 'external',
  external: ['#*', '../../dist/*'],
  format: 'esm',
  platform: 'node',
  sourcemap: 'inline',
});

const flags = [
  '--enable-source-maps',
  '--test',
  '--test-reporter=spec',
  `--test-concurrency=${availableParallelism() + 1}`,
];
const { status } = spawnSync(
  process.execPath,
  [...flags, ...entryPoints.map(({ out }) => join(BUILT, `${out}.js`))],
  {
    stdio: 'inherit',
    env: { ...process.env, TAILWATCH_TEST_QUICK: 'true' },
  },
);
process.exitCode = status ?? 1;
