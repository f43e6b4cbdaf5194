// Follows docs/contributing.md on a copy of the built tree.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { cpSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { transformSync } from 'esbuild';
import { assertClose } from '../support/assertions.ts';
import { barsCsv, readBars, returnsOf, ROOT, scratchFile, scratchFolder, SP500 } from '../support/data.ts';
import { ofType } from '../support/engine.ts';
import { succeeds } from '../support/process.ts';

const page = readFileSync(join(ROOT, 'docs/contributing.md'), 'utf8');
const [source, registration] = Array.from(page.matchAll(/```ts\n(.*?)```/gs), ([, code]) => code);
const [importLine, entryLine, ...otherLines] = registration.split('\n').filter(Boolean);

const copy = scratchFolder();
for (const path of ['package.json', 'dist/src', 'dist/pipelines', 'test/models', 'test/support'])
  cpSync(join(ROOT, path), join(copy, path), { recursive: true });
symlinkSync(join(ROOT, 'node_modules'), join(copy, 'node_modules'));
const [, file] = /Write `(.*)\.ts`/.exec(page);
writeFileSync(join(copy, `dist/${file}.js`), transformSync(source, { loader: 'ts' }).code);
const registry = join(copy, 'dist/src/models/registry.js');
writeFileSync(registry, importLine + readFileSync(registry, 'utf8').replace('FILTERS = {', `$&${entryLine}`));

const bars = readBars(SP500).slice(1900, 2181);
const prices = scratchFile('X.csv', barsCsv(bars));
const positions = scratchFile('positions.csv', 'book,symbol,value\nA,X,1000\n');
const FLAGS = ['--model', 'nagarch', '--window', '250', '--level', '0.95', '--horizon', '5'];
const command = (...args) =>
  succeeds([...args, ...FLAGS, '--positions', positions], {
    main: join(copy, 'dist/src/cli/main.js'),
    env: { TAILWATCH_HORIZON_PATHS: '1000' },
  });

test("the page's filter takes one registry line, and runs with a book and a horizon", async () => {
  assert.deepEqual(otherLines, []);
  const { events } = await command('run', prices, '--refit-every', '100');
  const { omega, alpha, theta, beta, mu } = ofType(events, 'refit')[0].params;
  const [symbol, book] = ['symbol', 'book'].map((key) =>
    ofType(events, 'forecast').findLast((each) => each[key]),
  );

  const residuals = returnsOf(bars).map((value) => value - mu);
  const start = residuals.subarray(0, 250).reduce((sum, e) => sum + e ** 2 / 250, 0);
  const variance = residuals.reduce(
    (v, e) => omega + alpha * (e - theta * Math.sqrt(v)) ** 2 + beta * v,
    start,
  );
  assertClose(symbol.volatility, Math.sqrt(variance), 1e-9);
  for (const { model, asOf, risk, horizon } of [symbol, book]) {
    assert.deepEqual([model, asOf], ['nagarch', bars.at(-1).date]);
    assertClose(horizon.risk[0].var, Math.sqrt(5) * risk[0].var, 0.3);
  }
});

test('a backtest scores it, for the symbol and the book, over one day and five', async () => {
  const { results } = JSON.parse((await command('backtest', prices, '--json')).stdout);
  assert.deepEqual(
    results
      .filter(({ side }) => side !== 'short')
      .map(({ symbol, book, model, horizon = 1, days }) => `${symbol ?? book} ${model} ${horizon} ${days}`)
      .sort(),
    ['A nagarch 1 30', 'A nagarch 5 6', 'X nagarch 1 30', 'X nagarch 5 6'],
  );
});

test('the conformance suite finds it, and it passes', () => {
  const { status, stdout } = spawnSync(
    process.execPath,
    ['--import', 'tsx', '--test-reporter=tap', 'test/models/conformance.test.ts', 'nagarch(:t)?$'],
    { cwd: copy, encoding: 'utf8', env: { ...process.env, NODE_TEST_CONTEXT: undefined } },
  );
  assert.equal(status, 0, stdout);
  assert.match(stdout, /^ok \d+ - nagarch$/m);
  assert.match(stdout, /^ok \d+ - the likelihood of ar\(1\)\+nagarch:t /m);
});
