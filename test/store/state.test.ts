import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { gunzipSync } from 'node:zlib';
import { DAY_COLUMNS, dayIn } from '#src/engine/state/day-columns.js';
import { endRow, withColumns } from '#src/engine/state/rolling-table.js';
import { Checkpointer } from '#src/store/checkpointer.js';
import { FORMAT_VERSION } from '#src/store/migrations.js';
import { restore } from '#src/store/restore.js';
import { assertClose, assertSameList } from '../support/assertions.ts';
import { simulatedBars } from '../support/data.ts';
import { barMessages, close, Driver, history, ofType, ticksOn } from '../support/engine.ts';

const GARCH = 'garch:normal:mle';
const OPTIONS = { models: ['riskmetrics', GARCH], window: 300 };
const bars = simulatedBars(400);
const bytesOf = (changes) =>
  changes.reduce((sum, { key, value }) => sum + key.length + (value?.length ?? 0), 0);

async function filled(options = OPTIONS, days = 350) {
  const driver = new Driver(options);
  await driver.send(history(bars.slice(0, days)), history(bars.slice(0, 30), 'OTHER'));
  return driver;
}

test('what a commit writes does not grow with the history held, and the store does not grow with time', async () => {
  const long = simulatedBars(3404);
  const written = [];
  for (const window of [300, 3000]) {
    const driver = new Driver({ window });
    await driver.send(history(long.slice(0, 3108)), history(long.slice(0, 3108), 'OTHER'));
    const held = driver.records.size;
    await driver.send(ticksOn(long[3108].date, [long[3108].close]));
    assert.deepEqual(
      driver.changes.map(({ key }) => key),
      ['X,intraday', 'summary'],
    );
    await driver.send(close());
    written.push(bytesOf(driver.changes));
    for (const bar of barMessages(long.slice(3109))) await driver.send(bar);
    assert.ok(driver.records.size <= held + 6, `${driver.records.size} records, from ${held}`);
  }
  assertClose(written[1], written[0], 0.05);
});

test('any one record that is missing, altered, outdated or under the wrong key is noticed', async () => {
  const driver = await filled(OPTIONS, 335);
  const older = new Map(driver.records);
  await driver.send(barMessages(bars.slice(335, 350)));
  const { records } = driver;
  assert.equal(restore(records).states.length, 2);
  for (const [key, value] of records) {
    const middle = value.length >> 1;
    const faults = [
      new Map([...records].filter(([other]) => other !== key)),
      new Map(records).set(
        key,
        value.slice(0, middle) + (value[middle] === '1' ? '2' : '1') + value.slice(middle + 1),
      ),
      new Map(records).set(key, records.get(key === 'summary' ? 'X,daily' : 'summary')),
      ...(older.has(key) && older.get(key) !== value ? [new Map(records).set(key, older.get(key))] : []),
    ];
    for (const fault of faults) assert.throws(() => restore(fault), /damaged/, key);
  }
});

test('a record of a newer format is refused, even one that this release would not read', async () => {
  const { records } = await filled();
  assert.throws(
    () => restore(records.set('book', `{"version":${FORMAT_VERSION + 1},"anything":0}`)),
    new RegExp(`format version ${FORMAT_VERSION + 1}.*upgrade`),
  );
});

test('a model added between restarts forecasts from the next close, as if it had always run', async () => {
  const always = await (await filled()).send(barMessages(bars.slice(350)));
  const added = await (
    await filled({ ...OPTIONS, models: ['riskmetrics'] })
  )
    .restart(OPTIONS)
    .send(barMessages(bars.slice(350)));
  assertSameList(ofType(added, 'forecast'), ofType(always, 'forecast'));
});

test('a model dropped between restarts leaves no record, and the others go on unchanged', async () => {
  const always = await (await filled()).send(barMessages(bars.slice(350)));
  const driver = (await filled()).restart({ models: [GARCH] });
  assertSameList(
    await driver.send(barMessages(bars.slice(350))),
    always.filter(({ model }) => model !== 'riskmetrics'),
  );
  assert.deepEqual(
    [...driver.restart().records.keys()].filter((key) => /^X,.*riskmetrics/.test(key)),
    [],
  );
});

test('levels and the window may change between restarts', async () => {
  const changed = { levels: [0.95, 0.999] };
  const always = await (await filled({ ...OPTIONS, ...changed })).send(barMessages(bars.slice(350, 360)));
  const driver = (await filled()).restart(changed);
  assertSameList(await driver.send(barMessages(bars.slice(350, 360))), always);
  const wider = await driver.restart({ window: 350 }).send(barMessages(bars.slice(360)));
  assert.equal(ofType(wider, 'forecast').length, 80);
  assert.equal(ofType(wider, 'refit').at(-1).observations, 350);
});

// These files were written by format version 1 and must never be made anew: see test/fixtures/README.md.
test('state of format version 1 opens whole, and goes on as an uninterrupted run does', async () => {
  const fixture = JSON.parse(
    gunzipSync(readFileSync(new URL('../fixtures/state-v1.json.gz', import.meta.url))).toString(),
  );
  const restored = new Driver(fixture.options);
  restored.records = new Map(fixture.records);
  restored.position = fixture.before.length;
  const uninterrupted = new Driver(fixture.options);
  await uninterrupted.send(fixture.before);

  const [actual, expected] = [
    await restored.restart().send(fixture.after),
    await uninterrupted.send(fixture.after),
  ];
  assert.deepEqual(
    actual.map(({ id }) => id),
    expected.map(({ id }) => id),
  );
  assert.deepEqual(
    new Set(actual.map(({ type }) => type)),
    new Set(['bar', 'outcome', 'forecast', 'refit', 'breach', 'rejected']),
  );
  // The stored fits are an earlier release's, which a better search may differ from a little.
  ofType(actual, 'forecast').forEach(({ risk }, i) =>
    assertClose(risk[0].var, ofType(expected, 'forecast')[i].risk[0].var, 0.01),
  );
  // What was already counted and forecast stands, whatever this release would have made of those days.
  const stored = JSON.parse(new Map(fixture.records).get('X,daily')).data.models;
  const own = (type, model) =>
    ofType(actual, type).filter((event) => event.symbol === 'X' && event.model === model);
  const sum = (counts) => counts.reduce((a, b) => a + b);
  restored.engine.symbols.get('X').state.models.forEach(({ name, scores, exceedances }, i) => {
    assert.deepEqual(
      own('outcome', name)[0].risk.flatMap((limit) => [limit.var, limit.es]),
      stored[i].forecast.risk,
    );
    assert.equal(
      sum(exceedances),
      sum(stored[i].exceedances) + own('breach', name).filter(({ when }) => when === 'close').length,
    );
    assert.equal(endRow(scores) - scores.firstRow, stored[i].scores.endRow + own('outcome', name).length);
  });
});

test('days stored without a later column get it as NaN, and are stored anew with their figures intact', async () => {
  const driver = await filled({}, 40);
  const { state } = driver.engine.symbols.get('X');
  const before = dayIn(state.days, 20);
  const last = DAY_COLUMNS.length - 1;
  state.days = withColumns(state.days, [...Array(last).keys()]);
  driver.records = new Map(new Checkpointer().changes([state], null).map(({ key, value }) => [key, value]));
  await driver.restart().send(close());
  const [{ days }] = restore(driver.records).states;
  assert.deepEqual(dayIn(days, 20), { ...before, [DAY_COLUMNS[last]]: NaN });
});
