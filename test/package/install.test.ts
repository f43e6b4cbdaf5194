import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { ROOT, scratchFolder, slow, SP500 } from '../support/data.ts';

const PROGRAM = `
import { from, lastValueFrom, toArray } from 'rxjs';
import { riskEvents, type EngineEvent, type Input } from 'tailwatch';

const ticks: Input[] = Array.from({ length: 260 }, (_, day) => ({
  symbol: 'ACME',
  time: Date.UTC(2020, 0, 1 + day, 12),
  price: 100 + Math.sin(day * day),
}));
const events: EngineEvent[] = await lastValueFrom(from(ticks).pipe(riskEvents({ models: ['gjr'] }), toArray()));
const last = events[events.length - 1];
if (last.type === 'forecast') console.log(last.asOf, last.risk[0].var > 0, last.fallback);
`;

const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(npm_|NODE_TEST|TAILWATCH_)/.test(name)),
);
const run = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, env, encoding: 'utf8', stdio: ['ignore', 'pipe', 'pipe'] });

/** A repository of the working tree's files, with nothing installed or built. */
function freshRepository() {
  const folder = scratchFolder();
  const files = run(ROOT, 'git', 'ls-files', '--cached', '--others', '--exclude-standard').trim().split('\n');
  for (const file of files) cpSync(join(ROOT, file), join(folder, file));
  run(folder, 'git', 'init', '-q');
  run(folder, 'git', 'add', '.');
  run(
    folder,
    'git',
    '-c',
    'user.name=test',
    '-c',
    'user.email=test@example.invalid',
    '-c',
    'commit.gpgsign=false',
    'commit',
    '-qm',
    'All',
  );
  return folder;
}

const SOURCES = {
  'npm pack': (repository) =>
    join(repository, run(repository, 'npm', 'pack', '--silent', '--prefer-offline').trim()),
  'a git URL': (repository) => `git+file://${repository}`,
};

for (const [name, specOf] of Object.entries(SOURCES)) {
  test(`installed from ${name}, the command and the typed library work, workers included`, slow(), () => {
    const project = scratchFolder();
    writeFileSync(join(project, 'package.json'), '{"type":"module"}');
    run(project, 'npm', 'install', '--prefer-offline', specOf(freshRepository()));

    const args = ['backtest', SP500, '--model', 'gjr:t', '--refit-every', '500', '--workers', '2', '--json'];
    assert.equal(
      JSON.parse(run(project, join(project, 'node_modules/.bin/tailwatch'), ...args)).results[0].days,
      4104,
    );

    writeFileSync(join(project, 'program.ts'), PROGRAM);
    run(
      project,
      process.execPath,
      join(ROOT, 'node_modules/typescript/bin/tsc'),
      '--strict',
      '--module',
      'nodenext',
      '--target',
      'es2022',
      'program.ts',
    );
    assert.equal(run(project, process.execPath, 'program.js'), '2020-09-16 true undefined\n');
  });
}

test('the lock file names no registry', () => {
  assert.doesNotMatch(readFileSync(join(ROOT, 'package-lock.json'), 'utf8'), /"resolved"/);
});
