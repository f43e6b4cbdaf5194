// A later release is played by a copy of the build with two more migrations, whose marks can be seen in the state.
import assert from 'node:assert/strict';
import { cpSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { gunzipSync } from 'node:zlib';
import { FORMAT_VERSION } from '#src/store/migrations.js';
import { restore } from '#src/store/restore.js';
import { seal } from '#src/store/sealed-record.js';
import { ROOT, scratchFolder, slow } from '../support/data.ts';
import { succeeds, tailwatch } from '../support/process.ts';

const ADDED = `
  { daily: (data) => ({ ...data, marks: ['first'] }), fit: (data) => ({ ...data, marks: ['first'] }) },
  {
    daily: (data, key) => ({ ...data, marks: [...data.marks, key] }),
    chunk: (data) => (globalThis.migratedChunks++, data),
    book: (data, key) => (key.includes(',position,') ? { ...data, isMigrated: true } : data),
    update: (data) => ({ ...data, isMigrated: true }),
  }`;

const later = scratchFolder();
for (const name of ['dist/src', 'dist/pipelines', 'package.json'])
  cpSync(join(ROOT, name), join(later, name), { recursive: true });
symlinkSync(join(ROOT, 'node_modules'), join(later, 'node_modules'));
const list = join(later, 'dist/src/store/migrations.js');
writeFileSync(
  list,
  readFileSync(list, 'utf8').replace(/^(export )?const FORMAT_VERSION/m, `MIGRATIONS.push(${ADDED});\n$&`),
);

const fromLater = (path) => import(pathToFileURL(join(later, 'dist/src', path)).href);
const unpacked = (name) => gunzipSync(readFileSync(new URL(`../fixtures/${name}`, import.meta.url)));
const fixture = (name) => JSON.parse(unpacked(name).toString());

test('records of format 1 go through each later migration in turn, and once only', async () => {
  const records = new Map(fixture('state-v1.json.gz').records);
  const [{ restore: restoreLater }, sealed] = await Promise.all(
    ['store/restore.js', 'store/sealed-record.js'].map(fromLater),
  );
  globalThis.migratedChunks = 0;
  const { states } = restoreLater(records);
  assert.equal(globalThis.migratedChunks, [...records.keys()].filter((key) => /,\d+$/.test(key)).length);
  const unmarked = (state) => ({
    ...state,
    marks: undefined,
    models: state.models.map((model) => ({ ...model, active: { ...model.active, marks: undefined } })),
  });
  assert.deepEqual(states.map(unmarked), restore(records).states.map(unmarked));
  const { marks, models } = states.find(({ symbol }) => symbol === 'X');
  assert.deepEqual([marks, models[0].active.marks], [['first', 'X,daily'], ['first']]);

  const daily = sealed.unseal('daily', 'X,daily', records.get('X,daily'));
  records.set('X,daily', sealed.seal('X,daily', { ...daily, marks: ['written anew'] }));
  assert.deepEqual(restoreLater(records).states.find(({ symbol }) => symbol === 'X').marks, ['written anew']);
  assert.throws(() => restore(records), new RegExp(`format version ${FORMAT_VERSION + 2}.*upgrade`));
});

test("the books' records, and book updates that are still on their topic, are migrated too", async () => {
  const [{ BookRecords }, { bookInputOf }] = await Promise.all(
    ['store/book-records.js', 'kafka/book-update-records.js'].map(fromLater),
  );
  const documents = new Map();
  new BookRecords(new Map(fixture('books-v1.json.gz').bookRecords), documents);
  assert.equal(documents.get('position,A,X').isMigrated, true);
  const record = { key: 'X', value: seal('X', { type: 'mark' }), offset: 0, timestamp: 0 };
  assert.deepEqual(bookInputOf(record, 'updates').message, { type: 'mark', isMigrated: true });
});

test(
  'a later release goes on from a state folder of format 1 as this one does, which then refuses it',
  slow(),
  async () => {
    const { options, after } = fixture('state-v1.json.gz');
    const [main, config] = [join(later, 'dist/src/cli/main.js'), join(later, 'settings.json')];
    writeFileSync(config, JSON.stringify(options));
    const lines = after.map((message) => `${JSON.stringify(message)}\n`);
    async function resumed(main) {
      const folder = scratchFolder();
      writeFileSync(join(folder, 'state.db'), unpacked('state-v1.db.gz'));
      const args = ['run', '-', '--config', config, '--state', folder, '--keep-open'];
      // The second run finds records of both formats.
      const first = await succeeds(args, { input: lines.slice(0, lines.length >> 1).join(''), main });
      const second = await succeeds(args, { input: lines.join(''), main });
      return { args, events: [first.events, second.events] };
    }
    const [ours, theirs] = await Promise.all([resumed(undefined), resumed(main)]);
    assert.ok(ours.events.every((events) => events.length > 0));
    assert.deepEqual(theirs.events, ours.events);
    const refused = await tailwatch(['export', '--state', theirs.args.at(-2)]);
    assert.match(refused.stderr, /upgrade tailwatch/);
  },
);
