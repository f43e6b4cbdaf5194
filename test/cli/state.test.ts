import assert from 'node:assert/strict';
import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { gunzipSync } from 'node:zlib';
import Database from 'libsql';
import { assertSameList } from '../support/assertions.ts';
import { barsCsv, jsonLines, scratchFile, scratchFolder, simulatedBars, slow } from '../support/data.ts';
import { ofType, ohlc, ticksOn } from '../support/engine.ts';
import { killAll, succeeds, Tailwatch, tailwatch } from '../support/process.ts';
import { workload } from '../support/workload.ts';

after(killAll);

const MODELS = [
  '--model',
  'riskmetrics',
  '--model',
  'gjr',
  '--window',
  '250',
  '--refit-every',
  '5',
  '--workers',
  '1',
];
const exported = async (folder) => (await succeeds(['export', '--state', folder])).events;
const inExportOrder = (events) =>
  events.toSorted((a, b) =>
    (a.symbol ?? '') < (b.symbol ?? '') ? -1 : Number((a.symbol ?? '') > (b.symbol ?? '')),
  );

test(
  'killed or stopped again and again, the same command ends with the events of an undisturbed run',
  slow(),
  async () => {
    const { histories, days } = workload({ seed: 1, symbols: 3, days: 90, ticksPerDay: 80 });
    const history = scratchFile('OLD.csv', `${barsCsv(simulatedBars(280))}2011-01-01,-5\n`);
    const args = [
      'run',
      scratchFile('ticks.jsonl', jsonLines([...histories, ...days.flat()])),
      '--history',
      history,
      ...MODELS,
    ];
    const expected = inExportOrder((await succeeds(args)).events);
    const folder = scratchFolder();

    let interruptions = 0;
    for (let code; code !== 0; interruptions++) {
      const run = new Tailwatch([...args, '--state', folder]);
      // Output follows a commit, so each life gets further, and dies somewhere in the next batches.
      const signal = interruptions === 2 ? 'SIGTERM' : 'SIGKILL';
      run.child.stdout.once('data', () =>
        setTimeout(() => run.child.kill(signal), 20 + 37 * (interruptions % 5)),
      );
      code = await run.exited;
      assert.ok(code === 0 || (code === null && signal === 'SIGKILL'), run.stderr);
      if (signal === 'SIGTERM') code = undefined;
    }
    assert.ok(interruptions > 4, `only ${interruptions} runs`);
    assertSameList(await exported(folder), expected);

    assert.equal((await succeeds([...args, '--state', folder])).stdout, '');
    assertSameList(await exported(folder), expected);
  },
);

test(
  'a file that has grown resumes, and a new one under the same name is read from its start',
  slow(),
  async () => {
    const folder = scratchFolder();
    const file = scratchFile('today.jsonl', jsonLines(ticksOn('2021-06-01', [100, 101, 102])));
    const run = async (...flags) => (await succeeds(['run', file, '--state', folder, ...flags])).events;
    assert.deepEqual(await run('--keep-open'), []);
    appendFileSync(file, jsonLines(ticksOn('2021-06-01', [0, 0, 0, 99]).slice(3)));
    assert.deepEqual(
      (await run()).map(({ ticks, close }) => [ticks, close]),
      [[4, 99]],
    );
    writeFileSync(file, jsonLines(ticksOn('2021-06-02', [98, 97])));
    assert.deepEqual(ohlc(await run()), [['2021-06-02', 98, 98, 97, 97]]);
  },
);

test('a file whose last line was half written goes on from that line', slow(), async () => {
  const folder = scratchFolder();
  const text = jsonLines(ticksOn('2021-06-01', new Array(30).fill(100)));
  const file = scratchFile('today.jsonl', text.slice(0, text.length / 2 - 9));
  await succeeds(['run', file, '--state', folder, '--keep-open']);
  writeFileSync(file, text);
  assert.deepEqual(
    (await succeeds(['run', file, '--state', folder])).events.map(({ ticks }) => ticks),
    [30],
  );
});

test(
  'a pipe resumes if it repeats itself, and loses nothing if it only begins the same way',
  slow(),
  async () => {
    const folder = scratchFolder();
    const split = { type: 'split', symbol: 'X', date: '2021-07-01', ratio: 2 };
    const run = async (date) =>
      (
        await succeeds(['run', '--state', folder], {
          input: jsonLines([split, ...ticksOn(date, [100, 101, 102, 103])]),
        })
      ).events;
    assert.equal((await run('2021-06-01')).length, 1);
    assert.deepEqual(await run('2021-06-01'), []);
    assert.deepEqual(
      (await run('2021-06-02')).map(({ date, ticks }) => [date, ticks]),
      [['2021-06-02', 4]],
    );
  },
);

test('a second process on the folder is refused, while `export` may look on', slow(), async () => {
  const folder = scratchFolder();
  const first = new Tailwatch(['run', '--state', folder]);
  first.child.stdin.write(jsonLines([...ticksOn('2021-06-01', [100]), ...ticksOn('2021-06-02', [101])]));
  await first.until('the bar', () => first.events.length > 0);
  const second = await tailwatch(['run', '--state', folder]);
  assert.equal(second.code, 2);
  assert.match(second.stderr, /in use by another/);
  assert.deepEqual(await exported(folder), first.events);

  assert.equal(await first.stop(), 0);
  assert.deepEqual(ohlc((await succeeds(['run', '--state', folder])).events), [
    ['2021-06-02', 101, 101, 101, 101],
  ]);
});

test('state that is newer or damaged is refused, and left byte for byte', slow(), async () => {
  const input = scratchFile('X.csv', barsCsv(simulatedBars(60)));
  const sound = scratchFolder();
  await succeeds(['run', input, '--state', sound]);
  const bytes = readFileSync(join(sound, 'state.db'));
  const sql = (statement) => (path) => new Database(path).exec(`PRAGMA journal_mode = DELETE; ${statement}`);
  const flipped = (at) => (path) => writeFileSync(path, Buffer.from(bytes).fill(0xff, at, at + 2));

  for (const [harm, command, message] of [
    [sql('PRAGMA user_version = 99'), 'run', /format version 99.*upgrade/],
    [sql('PRAGMA user_version = 99'), 'export', /format version 99.*upgrade/],
    [sql("DELETE FROM records WHERE key = 'X,days,3'"), 'run', /damaged.*"X,days,3" is missing/],
    [sql('DELETE FROM records'), 'run', /damaged/],
    [sql('DROP TABLE events'), 'run', /damaged/],
    [flipped(bytes.lastIndexOf('guardVolatility')), 'run', /damaged.*checksum/],
    [flipped(bytes.indexOf('"id":"outcome:X:2010-02-20')), 'export', /damaged.*checksum/],
    [(path) => writeFileSync(path, bytes.subarray(0, bytes.length / 2)), 'run', /damaged/],
    [(path) => writeFileSync(path, ''), 'run', /damaged/],
    [(path) => writeFileSync(path, 'this is not a database, whatever it is called'), 'run', /damaged/],
  ]) {
    const folder = scratchFolder();
    const path = join(folder, 'state.db');
    writeFileSync(path, bytes);
    harm(path);
    const before = readFileSync(path);
    const run = await tailwatch([command, ...(command === 'run' ? [input] : []), '--state', folder]);
    assert.equal(run.code, 1, `${harm}: ${run.stderr}`);
    assert.match(run.stderr, message);
    assert.ok(readFileSync(path).equals(before));
  }
});

// Written by format version 1, and never to be made anew: see test/fixtures/README.md.
test('a state folder of format version 1 opens, knows its input and goes on', slow(), async () => {
  const unpacked = (name) => gunzipSync(readFileSync(new URL(`../fixtures/${name}`, import.meta.url)));
  const { options, before, after: later } = JSON.parse(unpacked('state-v1.json.gz').toString());
  const folder = scratchFolder();
  writeFileSync(join(folder, 'state.db'), unpacked('state-v1.db.gz'));
  const args = [
    'run',
    scratchFile('input.jsonl', jsonLines([...before, ...later])),
    '--config',
    scratchFile('s.json', JSON.stringify(options)),
  ];
  const stored = await exported(folder);
  const resumed = (await succeeds([...args, '--state', folder])).events;
  assert.ok(ofType(stored, 'forecast').length > 0 && ofType(resumed, 'forecast').length > 0);
  assertSameList(await exported(folder), inExportOrder([...stored, ...resumed]));
  // Which stored days were breaches depends on the release that fitted them.
  const ids = (events) =>
    inExportOrder(events)
      .filter(({ type }) => type !== 'breach')
      .map(({ id }) => id);
  assertSameList(ids([...stored, ...resumed]), ids((await succeeds(args)).events));
});
