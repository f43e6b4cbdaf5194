// The reference throughout is a run in which the symbol always had its new name.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { lastValueFrom, of, toArray } from 'rxjs';
import { riskEvents } from '#src/index.js';
import { FeedMapping } from '#src/market/feed-mapping.js';
import { feedFormatOf } from '#src/market/feed-presets.js';
import { restore } from '#src/store/restore.js';
import { updateRulesFrom } from '#src/settings/book-rules.js';
import { dateAfter, jsonLines, scratchFile, scratchFolder, simulatedBars, slow } from '../support/data.ts';
import { barMessages, close, Driver, history, ofType, tick, ticksOn } from '../support/engine.ts';
import { Watched } from '../support/monitor.ts';
import { figures, Partitions, remove, rename } from '../support/names.ts';
import { succeeds } from '../support/process.ts';

const bars = simulatedBars(140);
const FITTED = { models: ['garch', 'riskmetrics'], window: 100, refitEvery: 5, monitoredDays: 5 };
const past = (symbol) => history(bars.slice(0, 110), symbol);
const dayOf = (row, symbol, factors = [1.002, 0.99, 1.004, 1]) =>
  ticksOn(
    bars[row].date,
    factors.map((factor) => factor * bars[row].close),
    symbol,
  );
const daysOf = (from, to, symbol) => bars.slice(from, to).flatMap((_, i) => dayOf(from + i, symbol));
const reasons = (events) => ofType(events, 'rejected').map(({ reason }) => reason);
const keysOf = (driver, symbol) => [...driver.records.keys()].filter((key) => key.startsWith(`${symbol},`));

/** What is stored of a symbol's days and models. */
function recordOf({ records }, symbol) {
  const { days, models, actions, intraday } = restore(records).states.find((each) => each.symbol === symbol);
  return { days, models, actions, open: intraday.open };
}

describe('rename', () => {
  test('wherever it falls among the new name’s ticks, the state ends as if the name had never changed', async () => {
    const split = (symbol) => ({ type: 'split', symbol, date: bars[113].date, ratio: 1.02 });
    const all = daysOf(110, 122, 'META');
    const clean = new Driver(FITTED);
    const expected = await clean.send(past('META'), split('META'), all, close(undefined, 'META'));
    // The name changes at a day's end or in its middle, and the rename is on time or up to five days late.
    for (const [changeAt, renameAt] of [
      [8, 8],
      [10, 10],
      [8, 9],
      [10, 11],
      [10, 14],
      [8, 30],
    ]) {
      const driver = new Driver(FITTED);
      const under = (symbol, from, to) => all.slice(from, to).map((each) => ({ ...each, symbol }));
      // In one batch, so that the rename meets a symbol that waits for a fit.
      const events = await driver.send(
        past('FB'),
        split('FB'),
        under('FB', 0, changeAt),
        under('META', changeAt, renameAt),
        rename('FB', 'META'),
      );
      events.push(...(await driver.restart().send(all.slice(renameAt), close(undefined, 'META'))));
      assert.deepEqual(recordOf(driver, 'META'), recordOf(clean, 'META'));
      assert.deepEqual(figures(events, 'forecast'), figures(expected, 'forecast'));
      assert.deepEqual(figures(events, 'outcome'), figures(expected, 'outcome'));
      assert.deepEqual([reasons(events), keysOf(driver, 'FB')], [[], []]);
      assert.equal(new Set(events.map(({ id }) => id)).size, events.length);
    }
  });

  test('it is announced, the standing forecast is issued under the new name, and a repeat does nothing', async () => {
    const driver = new Driver();
    const standing = ofType(await driver.send(past('FB')), 'forecast').at(-1);
    const [renamed, forecast, ...rest] = await driver.send(rename('FB', 'META'));
    assert.deepEqual(
      [renamed.type, renamed.symbol, renamed.from, renamed.lastDate, rest],
      ['renamed', 'META', 'FB', bars[109].date, []],
    );
    assert.deepEqual([forecast.symbol, forecast.asOf, forecast.risk], ['META', standing.asOf, standing.risk]);
    const stored = new Map(driver.records);
    assert.deepEqual(await driver.restart().send(rename('FB', 'META')), []);
    assert.deepEqual([driver.records, driver.counts.repeats], [stored, 1]);

    const back = await driver.send(rename('META', 'FB'), rename('FB', 'META'));
    assert.equal(new Set([renamed, forecast, ...back].map(({ id }) => id)).size, 6);
  });

  test('one that cannot be done is rejected, and changes nothing', async () => {
    const driver = new Driver();
    await driver.send(past('FB'), history(bars.slice(100, 120), 'META'), past('A'), rename('A', 'B'));
    const stored = new Map(driver.records);
    for (const [message, reason, detail] of [
      [rename('FB', 'META'), 'conflict', /META has a history of its own from 2010-04-11/],
      [rename('FBB', 'NEW'), 'invalid-field', /no such symbol/],
      [rename('A', 'C'), 'invalid-field', /already called B/],
      [rename('FB', 'FB'), 'invalid-field', /already has/],
      [rename('FB', 'A,B'), 'invalid-field', /^to "A,B" is not/],
      [rename('FB'), 'missing-field', /to is missing/],
      [{ ...rename('FB', 'NEW'), partition: 0.5 }, 'invalid-field', /whole number/],
    ]) {
      const events = await driver.send(message);
      assert.deepEqual([reasons(events), events.length, driver.records], [[reason], 1, stored]);
      assert.match(events[0].detail, detail);
    }
  });

  test('stragglers count under the latest name, an old history is refused, and a later day begins a new symbol', async () => {
    const [first, second, ...late] = dayOf(110, 'FB');
    const driver = new Driver();
    await driver.send(past('FB'), first, second, rename('FB', 'META'), rename('META', 'MVRS'));
    const events = await driver.restart().send(past('FB'), late, close(bars[110].date, 'FB'));
    const [bar] = ofType(events, 'bar');
    assert.deepEqual(
      [bar.symbol, bar.ticks, bar.close, reasons(events)],
      ['MVRS', 4, bars[110].close, ['late']],
    );
    assert.deepEqual([...driver.engine.symbols.keys()], ['MVRS']);

    const reused = await driver.send(dayOf(120, 'FB'), rename('FB', 'META'), close(undefined, 'FB'));
    assert.deepEqual(
      reused.map(({ symbol, previousDate }) => [symbol, previousDate]),
      [['FB', null]],
    );
    await driver.send(remove('FB'));
    assert.deepEqual(reasons(await driver.restart().send(past('FB'))), []);
  });

  test('a record of a former name that is lost shows as damage', async () => {
    const driver = new Driver();
    await driver.send(past('FB'), rename('FB', 'META'));
    driver.records.delete(',former,FB');
    assert.throws(() => driver.restart(), /holds 0 of its 1 former names/);
  });

  test('a breach that the days before a late rename hold is raised, and counted', async () => {
    const driver = new Driver({ levels: [0.99] });
    await driver.send(past('FB'), barMessages([{ ...bars[110], close: 0.9 * bars[109].close }], 'META'));
    const breaches = ofType(await driver.send(rename('FB', 'META')), 'breach');
    assert.deepEqual(
      breaches.map(({ symbol, date, side }) => [symbol, date, side]),
      [['META', bars[110].date, 'long']],
    );
    assert.deepEqual(recordOf(driver, 'META').models[0].exceedances, [1, 0]);
  });

  test('days that the new name had as history stay history', async () => {
    const driver = new Driver();
    await driver.send(past('FB'), history([{ ...bars[110], close: 0.9 * bars[109].close }], 'META'));
    const events = await driver.send(rename('FB', 'META'));
    assert.deepEqual([ofType(events, 'outcome')[0].history, ofType(events, 'breach')], [true, []]);
  });

  test('days of either name can be restated afterwards, and the figures issued again have a revision', async () => {
    const official = (row) => ({ ...bars[row], close: 1.001 * bars[row].close });
    const mending = (old) => [
      { type: 'bar', symbol: old, ...official(105), correction: true },
      ...barMessages([official(110)], 'META'),
    ];
    const [clean, driver] = [new Driver(FITTED), new Driver(FITTED)];
    await clean.send(past('META'), daysOf(110, 112, 'META'), mending('META'));
    await driver.send(past('FB'), daysOf(110, 112, 'META'));
    const [, ...again] = await driver.send(rename('FB', 'META'));
    assert.deepEqual(new Set(again.map(({ revision }) => revision)), new Set([1]));
    const events = await driver.restart().send(mending('FB'));
    assert.deepEqual([reasons(events), ofType(events, 'restated').length], [[], 2]);
    assert.deepEqual(recordOf(driver, 'META'), recordOf(clean, 'META'));
  });

  test('a day that the new name closed incomplete stays so, and its missing ticks still mend it', async () => {
    const ticks = (symbol) => dayOf(110, symbol, new Array(12).fill(1));
    const driver = new Driver();
    await driver.send(
      past('FB'),
      ticks('FB')
        .slice(0, 1)
        .map((first) => ({ ...first, price: 0.99 * first.price })),
      ticks('META'),
      close(bars[110].date, 'META'),
    );
    assert.equal(ofType(await driver.send(rename('FB', 'META')), 'bar')[0].incomplete, true);
    const price = 1.01 * bars[110].close;
    const last = tick(`${bars[110].date}T23:59`, price, 'META');
    const [bar] = ofType(await driver.restart().send(last, close(undefined, 'META')), 'bar');
    assert.deepEqual([bar.low, bar.close, bar.incomplete], [0.99 * bars[110].close, price, undefined]);

    await driver.send(ticks('X'), close(bars[110].date), { ...last, symbol: 'X' });
    assert.equal((await driver.send(remove('X')))[0].openDays[0].close, price);
  });

  test('a new name on another market says so, and keeps that market’s hours', async () => {
    const driver = new Driver({ symbolMarkets: [{ pattern: 'META', market: 'us-equity' }] });
    const [renamed] = ofType(await driver.send(past('FB'), rename('FB', 'META')), 'renamed');
    assert.deepEqual([renamed.market, renamed.previousMarket], ['us-equity', driver.settings.market]);
    await driver.send(tick('2010-04-21T02:00', bars[109].close, 'META'));
    assert.equal(driver.counts.outOfHoursTicks, 1);
  });

  test('the books hear of it first, and go on hearing of a symbol that is held under its old name', async () => {
    const driver = new Driver({ window: 100 });
    const positions = [{ book: 'A', symbol: 'FB' }];
    driver.engine.rules.updateRules = updateRulesFrom(driver.settings, positions);
    const updates = async (...messages) => (
      await driver.send(...messages),
      driver.result.updates.map(({ type, symbol }) => `${type} ${symbol}`)
    );
    await driver.send(past('FB'), dayOf(110, 'FB'));
    assert.deepEqual(await updates(rename('FB', 'META')), [
      'rename FB',
      'residuals META',
      'close META',
      'mark META',
    ]);
    assert.deepEqual(await updates(close(undefined, 'META'), remove('META')), ['close META', 'remove META']);
  });
});

describe('remove', () => {
  test('it reports what was pending, deletes every record, and frees a place', async () => {
    const driver = new Driver({ ...FITTED, maxSymbols: 2 });
    const split = { type: 'split', symbol: 'TWTR', date: '2011-01-03', ratio: 2 };
    await driver.send(past('TWTR'), past('X'), split, dayOf(110, 'TWTR', [1, 1, 1, 2]));
    const [held, removed] = await driver.restart().send(remove('TWTR'));
    const { date, close: price } = bars[110];
    assert.deepEqual([held.reason, JSON.parse(held.original).price], ['unconfirmed', 2 * price]);
    assert.deepEqual(
      [removed.type, removed.lastDate, removed.openDays, removed.pendingActions],
      [
        'removed',
        bars[109].date,
        [{ date, open: price, high: price, low: price, close: price, ticks: 3 }],
        [{ type: 'split', date: '2011-01-03', value: 2 }],
      ],
    );
    assert.deepEqual(
      [...driver.records.keys()].filter((key) => !key.startsWith('X,')),
      ['summary'],
    );
    assert.deepEqual(await driver.restart().send(remove('TWTR'), dayOf(110, 'Y')), []);
  });

  test('a symbol that is removed and loaded again in one commit owes nothing to the first, and others go on', async () => {
    const other = history(simulatedBars(110, 2), 'X');
    const [clean, driver] = [new Driver(FITTED), new Driver(FITTED)];
    const ticks = dayOf(110, 'Y', [1, 1, 1, 1.001, 0.999, 1]);
    await clean.send(other, ticks);
    await driver.send(past('X'), dayOf(110, 'X', [1, 1, 1]), ticks.slice(0, 3));
    await driver.send(dayOf(110, 'X').at(-1), ticks[3], remove('X'), ticks.slice(4), other);
    assert.deepEqual(keysOf(driver, 'X').sort(), keysOf(clean, 'X').sort());
    for (const symbol of ['X', 'Y']) assert.deepEqual(recordOf(driver, symbol), recordOf(clean, symbol));
  });

  test('an order book’s remove in a mapped feed is not one', () => {
    const mapping = new FeedMapping(feedFormatOf(new Driver({ preset: 'binance' }).settings), '');
    const typeOf = (fields) =>
      mapping.map({ ...remove('X'), ...fields }, { receivedAtMs: 0 })[0].message?.type;
    assert.deepEqual([typeOf({ note: 'delisted' }), typeOf({ orderId: 7 })], ['remove', undefined]);
  });

  test('its pending fits are cancelled', async () => {
    const jobs = [];
    const driver = new Driver({ ...FITTED, refitEvery: 9 });
    await driver.send(past('X'));
    driver.fitter = {
      submit: () => jobs[jobs.push({ result: new Promise(() => {}), cancel: () => jobs.pop() }) - 1],
    };
    driver.restart();
    assert.equal(jobs.length, 1);
    await driver.send(remove('X'));
    assert.equal(jobs.length, 0);
  });
});

test('metrics and standing breaches follow a rename, and end with a remove', async () => {
  const watched = await new Watched({ levels: [0.99] }).restart();
  await watched.send(past('FB'), dayOf(110, 'FB', [0.965, 0.965]));
  const shown = async (symbol) => [
    await watched.values('breach', { symbol, figure: 'loss' }),
    await watched.values('var', { symbol }),
  ];
  const before = await shown('FB');
  assert.deepEqual([before[0].length, before[1].length], [1, 2]);
  await watched.send(rename('FB', 'META'));
  assert.deepEqual([await shown('FB'), await shown('META')], [[[], []], before]);
  await watched.send(close(undefined, 'META'), remove('META'));
  assert.deepEqual([await shown('META'), await watched.values('symbols')], [[[], []], [0]]);
});

describe('between partitions', () => {
  const HOMES = { FB: 0, META: 1 };

  test('the state and its stragglers go over, in front of the days that came first', async () => {
    const [first, second, ...late] = dayOf(110, 'FB');
    const clean = new Driver(FITTED);
    await clean.send(past('META'), daysOf(110, 111, 'META'), close(bars[110].date, 'META'));
    const partitions = new Partitions(HOMES, FITTED);
    await partitions.send(past('FB'), first, second, rename('FB', 'META'), late, close(bars[110].date, 'FB'));
    assert.deepEqual(reasons(await partitions.deliver()), []);
    assert.deepEqual(recordOf(partitions.drivers[1], 'META'), recordOf(clean, 'META'));
    assert.deepEqual(keysOf(partitions.drivers[0], 'FB'), []);
  });

  test('a state that the new name cannot take comes back whole, with its stragglers', async () => {
    for (const [taken, options, reason] of [
      [past('META'), {}, 'conflict'],
      [past('Z'), { maxSymbols: 1 }, 'too-many-symbols'],
    ]) {
      const [first, ...late] = dayOf(110, 'FB');
      const clean = new Driver();
      await clean.send(past('FB'), daysOf(110, 111, 'FB'));
      const partitions = new Partitions({ ...HOMES, Z: 1 }, options);
      await partitions.send(taken);
      const before = recordOf(partitions.drivers[1], taken.symbol);
      await partitions.send(past('FB'), first, rename('FB', 'META'), late);
      const events = await partitions.deliver();
      assert.deepEqual([reasons(events), events.length], [[reason], 1]);
      assert.deepEqual(recordOf(partitions.drivers[0], 'FB'), recordOf(clean, 'FB'));
      assert.deepEqual(recordOf(partitions.drivers[1], taken.symbol), before);
      assert.ok(!partitions.drivers[0].records.has(',former,FB'));
    }
  });

  test('one that comes back to find its name taken is kept under a spare one', async () => {
    const partitions = new Partitions({ ...HOMES, A: 0 });
    await partitions.send(past('META'), past('FB'), past('A'), rename('FB', 'META'), rename('A', 'FB'));
    const [rejected] = await partitions.deliver();
    assert.match(rejected.detail, /it is now FB~3$/);
    assert.deepEqual([...partitions.drivers[0].engine.symbols.keys()], ['FB', 'FB~3']);
  });

  test('it is refused if the new name’s partition is unknown or out of reach', async () => {
    const misplaced = new Partitions({ ...HOMES, A: 1 });
    await misplaced.drivers[0].send(past('FB'), past('A'));
    const readOnly = new Partitions(HOMES, { writeCloses: false });
    await readOnly.send(past('FB'));
    for (const [partitions, message, detail] of [
      [misplaced, rename('FB', 'META'), /A is not on the partition that murmur2 picks, so add "partition"/],
      [misplaced, { ...rename('FB', 'META'), partition: 2 }, /no partition 2/],
      [readOnly, rename('FB', 'META'), /writeCloses is false/],
    ]) {
      assert.match((await partitions.send(message))[0].detail, detail);
      assert.ok(partitions.drivers[0].engine.symbols.has('FB'));
    }
    assert.equal((await misplaced.send({ ...rename('FB', 'META'), partition: 0 }))[0].type, 'renamed');
  });

  test('parts are found beyond the fetch, and what is damaged, foreign or repeated does no harm', async () => {
    const options = { window: 10_000, monitoredDays: 0 };
    const long = simulatedBars(9000).map((bar, i) => ({ ...bar, date: dateAfter('1990-01-01', i) }));
    const partitions = new Partitions(HOMES, options);
    await partitions.send(history(long, 'FB'));
    const before = recordOf(partitions.drivers[0], 'FB');
    await partitions.send(rename('FB', 'META'));
    const [first, ...later] = partitions.queues[1].splice(0);
    assert.ok(later.length > 0 && first.value.length < 140_000);
    const details = async (...given) =>
      (await partitions.read(1, ...given)).map(({ detail }) => detail).join();

    assert.match(await details([{ ...first, value: first.value.replace('H4s', 'H5s') }], later), /checksum/);
    assert.match(await details([{ ...first, value: '{"version":99}' }]), /checksum/);
    assert.match(await details([{ ...first, key: ',handover,other' }], later), /another state topic/);
    assert.match(await details([first]), /lacks some of its parts/);
    const newer = { ...first, value: first.value.replace(/"version":\d+/, '"version":99') };
    await assert.rejects(details([newer], later), /upgrade tailwatch/);

    assert.equal((await partitions.read(1, [first], later))[0].type, 'renamed');
    for (const rest of [later, [first, ...later]]) assert.deepEqual(await partitions.read(1, rest), []);
    assert.deepEqual([recordOf(partitions.drivers[1], 'META'), partitions.queues], [before, [[], []]]);
  });
});

describe('in each driver', slow(), () => {
  const always = barMessages(bars.slice(0, 40), 'META');
  const changed = [
    ...barMessages(bars.slice(0, 30), 'FB'),
    ...barMessages(bars.slice(0, 5), 'TWTR'),
    ...always.slice(30, 33),
    rename('FB', 'META'),
    remove('TWTR'),
    ...always.slice(33),
  ];

  test('bars prints the series that are left, under their last names', async () => {
    // The padding spreads the file over several batches.
    const padded = changed.map((message) => ({ ...message, padding: 'x'.repeat(20_000) }));
    const [given, expected] = await Promise.all(
      [padded, always].map((messages, i) =>
        succeeds(['bars', scratchFile(`${i}.jsonl`, jsonLines(messages))]),
      ),
    );
    assert.equal(given.stdout, expected.stdout);
    assert.match(given.stderr, /removes TWTR/);
  });

  test('a pipe with a preset and a state folder, over two runs, agrees with the operator', async () => {
    const args = ['run', '--model', 'riskmetrics', '--preset', 'binance', '--state', scratchFolder()];
    const first = await succeeds(args, { input: jsonLines(changed.slice(0, 40)) });
    const second = await succeeds(args, { input: jsonLines(changed.slice(38)) });
    const operator = riskEvents({ models: ['riskmetrics'], workers: 0 });
    const expected = await lastValueFrom(of(changed).pipe(operator, toArray()));
    assert.deepEqual([...first.events, ...second.events], expected);
    assert.equal(ofType(expected, 'renamed').length + ofType(expected, 'removed').length, 2);
  });
});
