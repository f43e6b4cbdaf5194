import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { gunzipSync } from 'node:zlib';
import { scoredDaysOf } from '#src/engine/state/scores.js';
import { normalCdf } from '#src/numerics/special.js';
import { quietCloses } from '#src/sources/close-messages.js';
import { restore } from '#src/store/restore.js';
import { FitPool } from '#src/workers/fit-pool.js';
import { assertClose } from '../support/assertions.ts';
import { simulatedBars } from '../support/data.ts';
import { barMessages, close, Driver, history, ofType, ticksOn } from '../support/engine.ts';
import { corrections, forecastsOf, scaled } from '../support/restating.ts';

const GARCH = 'garch:normal:mle';
const OPTIONS = { models: ['riskmetrics', GARCH], window: 100, refitEvery: 5, levels: [0.99] };
const bars = simulatedBars(300);
const LAST = 279;
const typesOf = (events) => events.map(({ type }) => type);
const stateOf = (driver) => driver.engine.symbols.get('X').state;

/** History, and then live bars through this index. */
async function runOn(days, options = {}, through = LAST) {
  const driver = new Driver({ ...OPTIONS, ...options });
  const events = await driver.send(history(days.slice(0, 260)), barMessages(days.slice(260, through + 1)));
  return { driver, events };
}

/** Sends the mending messages, and checks the forecasts from then on against those of a run on the right bars. */
async function assertMends(driver, messages, right = bars, options = {}, through = LAST) {
  const [mended, clean] = [await driver.send(messages), await runOn(right, options, through)];
  const { length } = driver.settings.models;
  assert.deepEqual(forecastsOf(mended).slice(-length), forecastsOf(clean.events).slice(-length));
  const rest = barMessages(right.slice(through + 1));
  assert.deepEqual(
    forecastsOf(await driver.restart().send(rest)),
    forecastsOf(await clean.driver.send(rest)),
  );
  return mended;
}

test('the official bar replaces a day of ticks, and reveals the breach that they hid', async () => {
  const { driver, events } = await runOn(bars, { models: ['riskmetrics'] }, LAST - 1);
  const [{ date }, previous] = [bars[LAST], bars[LAST - 1].close];
  const published = ofType(events, 'forecast').at(-1);
  await driver.send(ticksOn(date, [previous, previous * 1.0004]), close());
  const official = { date, open: previous, high: previous, low: 0.94 * previous, close: 0.94 * previous };
  const mended = await driver.send(barMessages([official]));

  assert.deepEqual(typesOf(mended), ['restated', 'bar', 'outcome', 'breach', 'forecast']);
  assert.ok(mended.every(({ id, revision }) => revision === 1 && id.endsWith(':revision1')));
  const [{ cause, days }, , outcome, breach] = mended;
  assert.deepEqual(
    [cause, days.length, days[0].before.close, days[0].after.close],
    ['bar', 1, previous * 1.0004, official.close],
  );
  assertClose(outcome.return, Math.log(0.94), 1e-12);
  assertClose(outcome.pit, normalCdf(Math.log(0.94) / published.volatility), 1e-6);
  assert.equal(outcome.pitEstimated, undefined);
  assert.deepEqual([breach.when, breach.side, breach.var], ['close', 'long', published.risk[0].var]);

  assert.deepEqual([await driver.restart().send(barMessages([official])), driver.counts.repeats], [[], 1]);
  const [conflict] = await driver.send(barMessages([scaled(official, 1.01)]));
  assert.equal(conflict.reason, 'conflict');
});

test('a bar that agrees with the ticks changes nothing, and is still the official one', async () => {
  const { driver } = await runOn(bars, {}, LAST - 1);
  const { date, close: price } = bars[LAST];
  await driver.send(ticksOn(date, [price]), close());
  assert.deepEqual(await driver.send(barMessages([{ date, close: price }])), []);
  assert.equal(
    (await driver.restart().send(barMessages([{ date, close: price + 1 }])))[0].reason,
    'conflict',
  );
});

for (const [name, index] of [
  ['the last day', LAST],
  ["a day in the fit's window", LAST - 9],
  ['a day of history', 200],
]) {
  test(`after a correction of ${name}, forecasts are those of a run that never had the wrong one`, async () => {
    const models = ['riskmetrics', GARCH, 'range', 'ar(1)+gjr:t:mle'];
    const { driver, events } = await runOn(bars.with(index, scaled(bars[index], 0.9)), { models });
    const mended = await assertMends(driver, corrections([bars[index]]), bars, { models });
    assert.deepEqual(await driver.send(corrections([bars[index]])), []);

    for (const outcome of ofType(mended, 'outcome')) {
      const first = ofType(events, 'outcome').find(({ id }) => `${id}:revision1` === outcome.id);
      const limits = ({ risk, volatility, asOf }) => [
        asOf,
        volatility,
        risk.map((limit) => [limit.var, limit.es]),
      ];
      assert.deepEqual(limits(outcome), limits(first));
      const [long, short] = outcome.risk;
      assert.deepEqual([outcome.pit < 0.01, outcome.pit > 0.99], [long.exceeded, short.exceeded]);
    }
    assert.equal(ofType(mended, 'outcome').length, (index === LAST ? 1 : 2) * models.length);
    const raised = ofType(events, 'breach').filter(({ date }) => date === bars[index].date);
    const withdrawn = ofType(mended, 'withdrawn').filter(({ date }) => date === bars[index].date);
    assert.equal(raised.length, index < 260 ? 0 : models.length);
    assert.deepEqual(
      withdrawn.map(({ model, side }) => [model, side]),
      raised.map(({ model, side }) => [model, side]),
    );
  });
}

test('the scores and the counts of exceedances follow a correction', async () => {
  const { driver } = await runOn(bars.with(270, scaled(bars[270], 0.9)), { models: ['riskmetrics'] });
  await driver.send(corrections([bars[270]]));
  const [model] = stateOf(driver.restart()).models;
  const live = scoredDaysOf(model, LAST + 1 - 260);
  assert.deepEqual(
    live.map(({ logReturn }) => logReturn),
    bars.slice(260, LAST + 1).map(({ close }, i) => Math.log(close / bars[259 + i].close)),
  );
  const count = (isExceeded) => live.filter(isExceeded).length;
  assert.deepEqual(model.exceedances, [
    count(({ logReturn, risk }) => -logReturn > risk[0].var),
    count(({ logReturn, risk }) => logReturn > risk[1].var),
  ]);
});

test('a missing day is filled by a correction alone, and scored against the forecast that stood on it', async () => {
  const { driver, events } = await runOn(bars.toSpliced(270, 1), {}, LAST - 1);
  assert.equal((await driver.send(barMessages([bars[270]])))[0].reason, 'late');
  const mended = await assertMends(driver, corrections([bars[270]]));
  assert.deepEqual(
    mended[0].days.map(({ date, before }) => [date, before?.close]),
    [
      [bars[270].date, undefined],
      [bars[271].date, bars[271].close],
    ],
  );
  const stood = ofType(events, 'forecast').find(
    ({ asOf, model }) => asOf === bars[269].date && model === GARCH,
  );
  assert.deepEqual(
    ofType(mended, 'outcome')
      .filter(({ model }) => model === GARCH)
      .map(({ date, asOf, risk }) => [date, asOf, risk[0].var]),
    [270, 271].map((index) => [bars[index].date, stood.asOf, stood.risk[0].var]),
  );
});

test('a late split is applied to its day, and a wrong one can be corrected', async () => {
  const halved = bars.map((bar, i) => (i < 275 ? bar : scaled(bar, 0.5)));
  const split = { type: 'split', symbol: 'X', date: bars[275].date, ratio: 2 };
  const [{ driver }, clean] = [await runOn(halved), await runOn(halved, {}, 274)];
  const expected = await clean.driver.send(split, barMessages(halved.slice(275, LAST + 1)));
  await driver.send({ ...split, ratio: 3 });
  assert.equal((await driver.send(split))[0].reason, 'conflict');
  const mended = await driver.send({ ...split, correction: true });
  assert.deepEqual(forecastsOf(mended), forecastsOf(expected).slice(-2));
  assertClose(mended[0].days[0].after.return, Math.log(bars[275].close / bars[274].close), 1e-12);
  assert.deepEqual([mended[0].cause, mended[0].revision, await driver.send(split)], ['split', 2, []]);
});

test('a late split that the closes do not show is applied only as a correction', async () => {
  const { driver } = await runOn(bars, { models: ['riskmetrics'] });
  const split = { type: 'split', symbol: 'X', date: bars[250].date, ratio: 2 };
  assert.deepEqual(
    (await driver.send(split)).map(({ type, reason }) => [type, reason]),
    [['rejected', 'late']],
  );
  const [{ days }] = await driver.send({ ...split, correction: true });
  assertClose(days[0].after.return, Math.log((2 * bars[250].close) / bars[249].close), 1e-12);
});

test("a vendor's adjustment stays in the return when either of its closes is corrected", async () => {
  const days = [
    { date: '2024-01-02', close: 100 },
    { date: '2024-01-03', close: 110 },
    { date: '2024-01-04', close: 51, logReturn: Math.log(102 / 110) },
  ];
  const driver = new Driver();
  await driver.send(history(days));
  const returns = async (bar) =>
    (await driver.send(corrections([bar])))[0].days.map(({ after }) => after.return);
  const [own, next] = await returns({ date: '2024-01-03', close: 101 });
  assertClose(own, Math.log(101 / 100), 1e-12);
  assertClose(next, Math.log(102 / 101), 1e-12);
  assertClose((await returns({ date: '2024-01-04', close: 52 }))[0], Math.log(104 / 101), 1e-12);
  // Nor does the split itself count twice.
  assert.deepEqual(await driver.send({ type: 'split', symbol: 'X', date: '2024-01-04', ratio: 2 }), []);
});

test('a correction from a file with adjusted closes moves the next return too', async () => {
  const day = (date, price, logReturn) => ({ date, open: 100, high: 111, low: 99, close: price, logReturn });
  const driver = new Driver();
  await driver.send(
    history([day('2024-01-02', 100), day('2024-01-03', 110), day('2024-01-04', 102, Math.log(103 / 110))]),
  );
  const [{ days }] = await driver.send(corrections([day('2024-01-03', 101, Math.log(1.01) + 1e-8)]));
  assertClose(days[1].after.return, Math.log(103 / 101), 1e-12);
});

test('in a series of returns, a corrected one leaves the others as they were', async () => {
  const indexed = (days, level = 100) =>
    days.map(({ date, logReturn }) => ({ date, logReturn, close: (level *= Math.exp(logReturn)) }));
  const right = bars
    .slice(1, 60)
    .map(({ date, close: price }, i) => ({ date, logReturn: Math.log(price / bars[i].close) }));
  const expected = forecastsOf(await new Driver().send(history(indexed(right)))).at(-1).volatility;
  for (let i = 40; i < 50; i++) {
    const driver = new Driver();
    await driver.send(history(indexed(right.with(i, { ...right[i], logReturn: 0.2 }))));
    const events = await driver.send(corrections(indexed([right[i]])));
    assert.equal(forecastsOf(events)[0].volatility, expected);
  }
});

test("a late split withdraws an earlier day's intraday breach, though that day has had its official bar", async () => {
  const { driver } = await runOn(bars, { models: ['riskmetrics'] });
  const [price, { date }] = [bars[LAST].close / 2, bars[LAST + 1]];
  const raised = ofType(await driver.send(ticksOn(date, [price, price, price]), close()), 'breach');
  await driver.send(barMessages([{ date, open: price, high: 1.001 * price, low: price, close: price }]));
  await driver.send(barMessages([{ date: bars[LAST + 2].date, close: price }]));
  const split = { type: 'split', symbol: 'X', date, ratio: 2 };
  const withdrawnBy = async (message) =>
    ofType(await driver.restart().send(message), 'withdrawn').map(({ when }) => when);
  assert.deepEqual(
    raised.map(({ when }) => when),
    ['intraday', 'close'],
  );
  assert.deepEqual(await withdrawnBy(split), ['intraday', 'close']);
  // Only the breach of the close comes back, so only that can be withdrawn again.
  await driver.send({ ...split, ratio: 1, correction: true });
  assert.deepEqual(await withdrawnBy({ ...split, correction: true }), ['close']);
});

test("the open day's breaches go by the corrected close, and a limit that was withdrawn can be crossed again", async () => {
  const { driver } = await runOn(bars.with(LAST, scaled(bars[LAST], 1.1)), { models: ['riskmetrics'] });
  const [{ date }, price] = [bars[LAST + 1], bars[LAST].close];
  const [raised] = await driver.send(ticksOn(date, [price, price, price]));
  const mended = await driver.send(corrections([bars[LAST]]));
  const withdrawn = ofType(mended, 'withdrawn').find((event) => event.date === date);
  assert.deepEqual([raised.when, raised.side], [withdrawn.when, withdrawn.side]);
  const [again] = await driver.restart().send(ticksOn(date, new Array(6).fill(0.9 * price)).slice(3));
  assert.equal(again.id, `${raised.id}:revision1`);
});

test("a split that comes after the open day's ticks withdraws their breach", async () => {
  const { driver } = await runOn(bars, { models: ['riskmetrics'] });
  const [{ date }, price] = [bars[LAST + 1], bars[LAST].close / 2];
  assert.deepEqual(typesOf(await driver.send(ticksOn(date, [price, price, price]))), ['breach']);
  assert.deepEqual(typesOf(await driver.send({ type: 'split', symbol: 'X', date, ratio: 2 })), ['withdrawn']);
});

test("only a bar's range disproves an intraday breach, whether its day is open or closed", async () => {
  const [{ date }, price] = [bars[LAST + 1], bars[LAST].close];
  const withRange = { date, open: price, high: price, low: 0.999 * price, close: price };
  for (const [closes, bar, expected] of [
    [[close()], { date, close: 1.001 * price }, []],
    [[close()], withRange, ['intraday']],
    [[], { date, close: 1.001 * price }, []],
    [[], withRange, ['intraday']],
  ]) {
    const { driver } = await runOn(bars, { models: ['riskmetrics'] });
    await driver.send(ticksOn(date, [price, 0.97 * price, price]), closes);
    const events = await driver.send(barMessages([bar]));
    assert.deepEqual(
      ofType(events, 'withdrawn').map(({ when }) => when),
      expected,
    );
    assert.equal(stateOf(driver).lastLiveClose.breaches.length, 1 - expected.length);
  }
});

test('a history replaces days of ticks, unless it has been adjusted since the days before them', async () => {
  const { driver } = await runOn(bars, {}, LAST - 1);
  await driver.send(ticksOn(bars[LAST].date, [bars[LAST - 1].close]), close());
  const days = bars.slice(LAST - 2, LAST + 1);
  const adjusted = await driver.send(history(days.map((bar) => scaled(bar, 0.5))));
  assert.deepEqual(
    adjusted.map(({ reason }) => reason),
    ['conflict', 'conflict', 'conflict'],
  );
  await assertMends(driver, history(days));
});

test("a history's bar raises a breach if its day had ticks, or if it corrects a live symbol", async () => {
  const crash = history([scaled(bars[LAST + 1], 0.9)]);
  const breaches = async (...messages) =>
    ofType(await (await runOn(bars, { models: ['riskmetrics'] })).driver.send(...messages), 'breach').length;
  assert.equal(await breaches(crash), 0);
  assert.equal(await breaches(ticksOn(bars[LAST + 1].date, [bars[LAST].close]), crash), 1);
  assert.equal(await breaches({ ...crash, correction: true }), 1);
});

test('the first stored day can be corrected', async () => {
  const { driver } = await runOn(bars);
  const row = stateOf(driver).days.firstRow;
  const [{ days }] = await driver.send(corrections([scaled(bars[row], 1.1)]));
  assert.ok(row > 0);
  assertClose(days[0].after.return, Math.log((1.1 * bars[row].close) / bars[row - 1].close), 1e-12);
  assertClose(days[1].after.return, Math.log(bars[row + 1].close / (1.1 * bars[row].close)), 1e-12);
  await assertMends(driver.restart(), corrections([bars[row]]));
});

test('what is older than the stored days is rejected, and says so', async () => {
  const { driver } = await runOn(bars);
  const events = await driver.send(
    corrections([scaled(bars[50], 2)]),
    { type: 'dividend', symbol: 'X', date: bars[50].date, amount: 1 },
    { ...corrections([bars[250]])[0], correction: 'yes' },
  );
  assert.deepEqual(
    events.map(({ reason }) => reason),
    ['late', 'late', 'invalid-field'],
  );
  assert.match(events[0].detail, /older than the days that are stored, which begin on \d{4}/);
});

test('a fit that is refused on the right days gives way to the one before it', async () => {
  const pool = new FitPool({ workers: 0 });
  const refusedReturn = Math.log(bars[275].close / bars[274].close);
  const fitter = {
    submit: (request) =>
      request.series().returns.at(-1) === refusedReturn
        ? { result: Promise.resolve({ accepted: false, reason: 'staged' }), hurry() {}, cancel() {} }
        : pool.submit(request),
  };
  const [wrong, clean] = [new Driver(OPTIONS, fitter), new Driver(OPTIONS, fitter)];
  await wrong.send(history(bars.with(275, scaled(bars[275], 0.9)).slice(0, LAST + 1)));
  const expected = await clean.send(history(bars.slice(0, LAST + 1)));
  const mended = await wrong.send(corrections([bars[275]]));
  assert.equal(ofType(mended, 'refit').at(-1).reason, 'staged');
  assert.deepEqual(forecastsOf(mended), forecastsOf(expected).slice(-2));
});

for (const [name, wrong, given] of [
  ['corrected', bars.with(190, scaled(bars[190], 0.9))],
  ['filled', bars.toSpliced(190, 1)],
  ['corrected before the monitored days', bars.with(190, scaled(bars[190], 0.9)), { monitoredDays: 30 }],
  ['filled before the monitored days', bars.toSpliced(190, 1), { monitoredDays: 30 }],
]) {
  test(`a recalibrated model forgets the PITs that followed a day which is ${name}`, async () => {
    const options = { models: [`${GARCH}:recalibrated`], refitEvery: 25, ...given };
    const [driver, lost] = [new Driver({ ...OPTIONS, ...options }), bars.length - wrong.length];
    await driver.send(history(wrong.slice(0, 260 - lost)), barMessages(bars.slice(260, LAST + 1)));
    const [actual] = forecastsOf(await driver.send(corrections([bars[190]])));
    const expected = forecastsOf((await runOn(bars, options)).events).at(-1);
    actual.risk.forEach((limit, i) => assertClose(limit.es, expected.risk[i].es, 1e-10));
  });
}

test('beside a live feed a restatement does not wait for its fit: the forecast is provisional until that is in', async () => {
  const { driver } = await runOn(bars.with(270, scaled(bars[270], 0.9)));
  driver.nowMs = Date.parse(bars[LAST + 1].date) + 3_600_000;
  driver.engine.rules.refitsInBackground = true;
  const first = ofType(await driver.send(corrections([bars[270]])), 'forecast');
  assert.deepEqual(
    first.map(({ provisional }) => provisional),
    [undefined, true],
  );

  driver.restart();
  let closes = quietCloses(driver.engine, driver.nowMs);
  assert.deepEqual(closes, []);
  for (let turn = 0; closes.length === 0 && turn < 1000; turn++) {
    await new Promise(setImmediate);
    closes = quietCloses(driver.engine, driver.nowMs);
  }
  driver.nowMs = Date.parse('2025-01-01');
  const [final] = ofType(
    await assertMends(
      driver,
      closes.map(({ text }) => text),
    ),
    'forecast',
  ).slice(-1);
  assert.deepEqual([final.revision, final.provisional], [2, undefined]);
});

test('a restatement writes only the chunks that it changes, and one that is lost from the store is noticed', async () => {
  const { driver } = await runOn(bars);
  const older = new Map(driver.records);
  await driver.send(corrections([scaled(bars[LAST], 1.01)]));
  const chunks = driver.changes.map(({ key }) => key).filter((key) => /,\d+$/.test(key));
  assert.equal(chunks.length, 1 + OPTIONS.models.length);
  for (const key of chunks)
    assert.throws(() => restore(new Map(driver.records).set(key, older.get(key))), /damaged/, key);
});

test('state of format version 1 is restated, and ends on the forecasts of a run on the right days', async () => {
  const { options, records, before, after } = JSON.parse(
    gunzipSync(readFileSync(new URL('../fixtures/state-v1.json.gz', import.meta.url))).toString(),
  );
  const index = before.findIndex(({ type, symbol }) => type === 'history' && symbol === 'X');
  const right = scaled(before[index].bars.at(-30), 1.05);
  const [restored, clean] = [new Driver(options), new Driver(options)];
  restored.records = new Map(records);
  const mended = await restored.restart().send(corrections([right]));
  await clean.send(before.with(index, { ...before[index], bars: before[index].bars.with(-30, right) }));
  assert.deepEqual(
    [mended[0].type, ofType(mended, 'outcome').every((event) => event.history)],
    ['restated', true],
  );
  // A recalibrated model would need the fits of days that format 1 did not keep.
  const own = (events) =>
    forecastsOf(events).filter(({ symbol, model }) => symbol === 'X' && !model.includes('recalibrated'));
  const expected = own(await clean.send(after));
  assert.ok(expected.length > 0);
  assert.deepEqual(own(await restored.restart().send(after)), expected);
});
