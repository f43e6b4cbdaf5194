// Installs and builds whatever is missing or out of date. It is plain JavaScript, as it runs before anything is installed.
import { spawnSync } from 'node:child_process';
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import process from 'node:process';
import { fileURLToPath, URL } from 'node:url';

const STAMP = 'dist/.built';
const COMPILER = 'node_modules/typescript/bin/tsc';
const SOURCE_FOLDERS = ['src', 'pipelines', 'scripts', 'bench'];

function changedMs(path) {
  return statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
}

function run(command, args) {
  // Standard output is kept for the results of whatever runs next.
  const { status } = spawnSync(command, args, {
    stdio: ['ignore', 2, 2],
    shell: command === 'npm' && process.platform === 'win32',
  });
  if (status !== 0) process.exit(status ?? 1);
}

function isBuildStale() {
  const sources = SOURCE_FOLDERS.filter((folder) => existsSync(folder)).flatMap((folder) => [
    folder,
    ...readdirSync(folder, { recursive: true }).map((name) => join(folder, name)),
  ]);
  return [...sources, 'tsconfig.json', 'package-lock.json'].some(
    (path) => changedMs(path) > changedMs(STAMP),
  );
}

/** One script and one style sheet each for the page and the report, so that a report can hold its own. */
async function bundleBrowserCode() {
  const { build } = await import('esbuild');
  const notice = `/*! Includes uPlot.\n\n${readFileSync('node_modules/uplot/LICENSE', 'utf8')}*/`;
  await build({
    entryPoints: [
      'page/page.html',
      'page/page.ts',
      'page/page.css',
      'report/report.ts',
      'report/report.css',
    ].map((name) => `src/present/browser/${name}`),
    outdir: 'dist/src/present/browser',
    entryNames: '[name]',
    loader: { '.html': 'copy' },
    banner: { js: notice, css: notice },
    bundle: true,
    minify: true,
    target: 'es2022',
    logLevel: 'warning',
  });
}

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const isBuildForced = process.argv.includes('--build');
// npm writes the lock file a moment after the copy that it keeps in node_modules.
const isInstallStale = changedMs('package-lock.json') > changedMs('node_modules/.package-lock.json') + 5000;
if (!existsSync(COMPILER) || (isInstallStale && !isBuildForced)) {
  run('npm', [
    'ci',
    '--include=dev',
    '--ignore-scripts',
    '--global=false',
    '--dry-run=false',
    '--no-audit',
    '--no-fund',
  ]);
}
if (isBuildForced || isBuildStale()) {
  rmSync('dist', { recursive: true, force: true });
  run(process.execPath, [COMPILER]);
  run(process.execPath, [COMPILER, '--project', 'src/present/browser']);
  await bundleBrowserCode();
  chmodSync('dist/src/cli/main.js', 0o755);
  writeFileSync(STAMP, '');
}
