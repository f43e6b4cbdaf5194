import assert from 'node:assert/strict';
import { test } from 'node:test';
import { FitPool } from '#src/workers/fit-pool.js';
import { assertClose } from '../support/assertions.ts';
import { dateAfter, simulatedBars } from '../support/data.ts';
import { barMessages, close, history, ofType, tick, ticksOn } from '../support/engine.ts';
import { Watched } from '../support/monitor.ts';

const bars = simulatedBars(300);
const last = bars.at(-1);
const dayAfter = (days) => dateAfter(last.date, days);
const fallTo = (share, days, symbol = 'X') =>
  ticksOn(dayAfter(days), new Array(3).fill(share * last.close), symbol);

async function live(options = {}) {
  const watched = await new Watched(options).restart();
  await watched.send(history(bars));
  return watched;
}

test('a breach shows with its worst loss until the close after its own, whatever restarts come between', async () => {
  const watched = await live();
  const [event] = ofType(await watched.send(fallTo(0.95, 1)), 'breach');
  await watched.send(
    ticksOn(
      dayAfter(1),
      [0.95, 0.95, 0.95, 0.93, 0.94].map((share) => share * last.close),
    ),
  );
  const shown = async (when) => (await watched.restart()).values('breach', { when, date: dayAfter(1) });
  const [loss, ...limits] = await shown('intraday');
  assertClose(loss, -Math.log(0.93), 1e-12);
  assert.deepEqual(limits, [event.var, event.es]);

  await watched.send(close());
  assert.deepEqual(await shown('intraday'), [loss, ...limits]);
  assertClose((await shown('close'))[0], -Math.log(0.94), 1e-12);
  await watched.send(fallTo(0.94, 2), close());
  assert.deepEqual(await (await watched.restart()).values('breach'), []);
});

test('a bar that replaces an open day keeps its intraday breach', async () => {
  const watched = await live();
  await watched.send(fallTo(0.9, 1), barMessages([{ date: dayAfter(1), close: last.close }]));
  await watched.restart();
  assert.equal((await watched.values('breach', { when: 'intraday', figure: 'loss' })).length, 1);
  assert.deepEqual(await watched.values('breach', { when: 'close' }), []);
});

test('a breach that a backlog runs past still shows for ten minutes', async ({ mock }) => {
  mock.timers.enable({ apis: ['Date'] });
  const watched = await live();
  await watched.send([1, 2, 3, 4].flatMap((days) => fallTo(0.9, days)));
  mock.timers.tick(599_000);
  assert.equal((await watched.values('breach', { figure: 'loss', date: dayAfter(1) })).length, 2);
  mock.timers.tick(1000);
  assert.deepEqual(await watched.values('breach'), []);
});

test('the last breach of a symbol that has stopped trading goes after a week', async () => {
  const watched = await live();
  await watched.send(fallTo(0.9, 1), close(), barMessages([{ date: dayAfter(8), close: 1 }], 'OTHER'));
  assert.equal((await (await watched.restart()).values('breach', { figure: 'loss' })).length, 2);
  await watched.send(barMessages([{ date: dayAfter(9), close: 1 }], 'OTHER'));
  assert.deepEqual(await watched.values('breach'), []);
});

test('history gives the alert rules nothing to go on, and only the watched limit does', async () => {
  const watched = await new Watched({ alertLevel: 0.95, alertSides: ['short'] }).restart();
  await watched.send(history([...bars.slice(0, -1), { ...last, close: 2 * last.close }]));
  for (const name of [
    'breach',
    'cluster_p_value',
    'refused_refits',
    'next_close_timestamp_seconds',
    'feed_silence_seconds',
  ])
    assert.deepEqual(await watched.values(name), [], name);
  await watched.send(fallTo(0.5, 1), close());
  assert.deepEqual(await watched.values('breach'), []);
  await watched.send(fallTo(5, 2));
  assert.equal((await watched.values('breach')).length, 3);
  assert.equal((await watched.values('breach', { level: 0.95, side: 'short' })).length, 3);
  assert.throws(() => new Watched({ alertLevel: 0.9 }).restart(), /alertLevel: 0.9 is not among the levels/);
});

test('with a watch list, only its symbols page', async () => {
  const watched = await live({ watchList: ['A*'] });
  await watched.send(history(bars, 'AB'), fallTo(0.9, 1), fallTo(0.9, 1, 'AB'));
  for (const [symbol, pages] of [
    ['AB', true],
    ['X', false],
  ])
    assert.equal((await watched.values('breach', { symbol, pages })).length, 3);
});

test('the cluster p-value is the binomial tail of the last ten days', async () => {
  const watched = await live();
  const shares = [0.9, 0.9, 0.75, 0.75, 0.75, 0.75, 0.75, 0.75, 0.75, 0.5];
  await watched.send(
    barMessages(shares.map((share, i) => ({ date: dayAfter(i + 1), close: share * last.close }))),
  );
  assert.deepEqual(await watched.values('recent_exceedances', { side: 'long' }), [3]);
  const atMostTwo = 0.99 ** 10 + 10 * 0.01 * 0.99 ** 9 + 45 * 0.01 ** 2 * 0.99 ** 8;
  assertClose((await watched.values('cluster_p_value', { side: 'long' }))[0], 1 - atMostTwo, 1e-8);
});

test('silence counts in trading hours only, from when a tick came, and a close is not due on a holiday', async ({
  mock,
}) => {
  const at = (time) => mock.timers.setTime(Date.parse(`2024-${time}-05:00`));
  mock.timers.enable({ apis: ['Date'] });
  const watched = await new Watched({ market: 'us-equity' }).restart();
  at('11-27T15:00');
  await watched.send(tick('2024-11-27T14:45-05:00', 100), close());
  const silences = [];
  for (const time of [
    '11-27T15:20',
    '11-27T16:00',
    '11-28T12:00',
    '11-29T09:35',
    '11-29T13:30',
    '11-30T12:00',
  ]) {
    at(time);
    silences.push(...(await watched.values('feed_silence_seconds', { market: 'us-equity' })));
  }
  assert.deepEqual(silences, [1200, 0, 0, 300, 0, 0]);
  assert.deepEqual(await watched.values('next_close_timestamp_seconds'), [
    Date.parse('2024-11-29T13:00-05:00') / 1000,
  ]);
});

test('refused refits are counted in a row', async () => {
  let isRefusing = false;
  const real = new FitPool(new Watched().driver.settings);
  const refusal = { result: Promise.resolve({ accepted: false, reason: 'test' }), hurry() {}, cancel() {} };
  const fitter = { submit: (request) => (isRefusing ? refusal : real.submit(request)) };
  const watched = await new Watched({ models: ['garch:normal:mle'], window: 250 }, fitter).restart();
  const days = barMessages(simulatedBars(320));
  const counts = [];
  for (const [from, to] of [
    [0, 260],
    [260, 280],
    [280, 300],
    [300, 320],
  ]) {
    isRefusing = from === 260 || from === 280;
    await watched.send(days.slice(from, to));
    counts.push(...(await watched.values('refused_refits')));
  }
  assert.deepEqual(counts, [0, 1, 2, 0]);
});

test('brief metrics cut a symbol past the budget to the alert level, and a scrape is of one moment', async () => {
  const watched = await live({ seriesBudget: 0, briefMetrics: true, alertLevel: 0.975 });
  assert.equal((await watched.values('var')).length, 2);
  const before = await watched.values('var', { level: 0.975 });
  assert.equal(before.length, 2);
  const pieces = watched.monitor.scrape();
  await pieces.next();
  await watched.send(fallTo(0.9, 1), close());
  assert.deepEqual(await watched.values('var', {}, pieces), before);
});
