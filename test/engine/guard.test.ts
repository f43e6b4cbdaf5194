import assert from 'node:assert/strict';
import { test } from 'node:test';
import { assertClose } from '../support/assertions.ts';
import { dateAfter } from '../support/data.ts';
import {
  barMessages,
  close,
  Driver,
  history,
  ofType,
  ohlc,
  rejections,
  tick,
  ticksOn,
} from '../support/engine.ts';

const [DAY, NEXT_DAY, THIRD_DAY] = ['2021-06-01', '2021-06-02', '2021-06-03'];

/** Forty days that swing by `swing` and end at 100 on the day before `DAY`. */
async function warmedUp(swing = 0.01) {
  const driver = new Driver();
  await driver.send(
    history(
      Array.from({ length: 40 }, (_, i) => ({
        date: dateAfter(DAY, i - 40),
        close: i % 2 ? 100 : 100 * Math.exp(swing),
      })),
    ),
  );
  return driver;
}

for (const wrong of [1000, 10_000, 10, 1]) {
  test(`a lone print at ${wrong} reaches no bar and no breach, first, last or between`, async () => {
    for (const [prices, reason] of [
      [[wrong, 100, 101, 100.5], 'price-jump'],
      [[100, wrong, 101, 100.5], 'price-jump'],
      [[100, 101, 100.5, wrong], 'unconfirmed'],
    ]) {
      for (const driver of [await warmedUp(), new Driver()]) {
        const events = await driver.send(ticksOn(DAY, prices), ticksOn(NEXT_DAY, [100.2]), close());
        assert.deepEqual(ohlc(events), [
          [DAY, 100, 101, 100, 100.5],
          [NEXT_DAY, 100.2, 100.2, 100.2, 100.2],
        ]);
        assert.deepEqual(rejections(events), [[reason, wrong]]);
        assert.deepEqual(ofType(events, 'breach'), []);
      }
    }
  });
}

test('two wrong prints in a row, even across a close, are still refuted', async () => {
  const events = await (
    await warmedUp()
  ).send(ticksOn(DAY, [100, 1000]), ticksOn(NEXT_DAY, [1000, 100, 1000, 1000, 101]), close());
  assert.deepEqual(ohlc(events).at(-1), [NEXT_DAY, 100, 101, 100, 101]);
  assert.equal(rejections(events).length, 4);
});

for (const [name, prices] of [
  ['a price that halves', [50, 50.2, 49.9]],
  ['a currency that gaps 17%', [83, 80, 84]],
]) {
  test(`${name} gets through whole, and breaches when the third tick confirms it`, async () => {
    const driver = await warmedUp();
    const ticks = ticksOn(DAY, [100, ...prices]);
    assert.deepEqual(await driver.send(ticks.slice(0, 3)), []);
    const breaches = await driver.restart().send(ticks[3]);
    assert.deepEqual(
      breaches.map(({ when, side, price, time }) => [when, side, price, time]),
      new Array(3).fill(['intraday', 'long', prices[0], ticks[1].time]),
    );
    assert.deepEqual(ohlc(await driver.send(close())), [[DAY, 100, 100, Math.min(...prices), prices[2]]]);
  });
}

test('a real move does not carry a wild print in with it', async () => {
  const events = await (await warmedUp()).send(ticksOn(DAY, [100, 10_000, 110, 111, 112]), close());
  assert.deepEqual(ohlc(events), [[DAY, 100, 112, 100, 112]]);
  assert.deepEqual(rejections(events), [['price-jump', 10_000]]);
});

test('a tick is held only past both 4% and four volatilities, and ten times off always is', async () => {
  for (const [swing, price, isHeld] of [
    [0.001, 103.9, false],
    [0.001, 104.1, true],
    [0.03, 112, false],
    [0.03, 114, true],
    [0.9, 1000, true],
  ]) {
    const events = await (await warmedUp(swing)).send(ticksOn(DAY, [price]), close());
    assert.equal(rejections(events).length, Number(isHeld), `${price} at a swing of ${swing}`);
  }
});

test('on a feed of one tick a day, earlier days are the witnesses, and the whole loss is scored', async () => {
  const events = await (
    await warmedUp()
  ).send(
    [DAY, NEXT_DAY, THIRD_DAY].flatMap((date) => ticksOn(date, [60])),
    close(),
  );
  assert.deepEqual(rejections(events), [
    ['unconfirmed', 60],
    ['unconfirmed', 60],
  ]);
  assert.deepEqual(
    ofType(events, 'outcome').map((outcome) => [outcome.date, outcome.return]),
    [[THIRD_DAY, Math.log(0.6)]],
  );
});

test('a straggler from before a confirmed jump is not taken for a jump back', async () => {
  const [a, b, c, d, e, f] = ticksOn(DAY, [100, 100.5, 100.2, 80, 81, 82]);
  const events = await (await warmedUp()).send(a, b, d, e, f, c, close());
  assert.deepEqual([ohlc(events), rejections(events)], [[[DAY, 100, 100.5, 80, 82]], []]);
});

test('wild prints stamped ahead of the good ticks between them do not confirm each other', async () => {
  const ticks = ticksOn(DAY, [100, 100, 100, 100, 1e4, 1e4, 1e4]);
  const events = await (
    await warmedUp()
  ).send(
    [0, 4, 1, 5, 2, 6, 3].map((i) => ticks[i]),
    close(),
  );
  assert.deepEqual([ohlc(events), rejections(events).length], [[[DAY, 100, 100, 100, 100]], 3]);
});

test('a bar of a day that has not ended is rejected, and the ticks of that day still count', async () => {
  const driver = await warmedUp();
  driver.nowMs = Date.parse(`${DAY}T13:00Z`);
  const events = await driver.send(history([{ date: DAY, close: 101 }]), ticksOn(DAY, [99]), close());
  assert.deepEqual([events[0].reason, ohlc(events)], ['future', [[DAY, 99, 99, 99, 99]]]);
});

test('a history of junk gives a bounded number of events that count all of it', async () => {
  const events = await new Driver().send(history(new Array(5000).fill(0)));
  assert.equal(events.length, 51);
  assert.match(events[50].detail, /^4950 more/);
});

test("a forecast's limit price allows for a split that is already announced", async () => {
  const driver = await warmedUp();
  const events = await driver.send(
    { type: 'split', symbol: 'X', date: NEXT_DAY, ratio: 4 },
    barMessages([{ date: DAY, close: 100 }]),
  );
  const [long] = events.at(-1).risk;
  assertClose(long.limitPrice, 25 * Math.exp(-long.var), 1e-12);
});

test('a tick from the future or far ahead of its neighbours closes nothing and makes nothing late', async () => {
  const driver = await warmedUp();
  const [first, second] = ticksOn(DAY, [100, 101]);
  const events = await driver.send(
    first,
    tick('2025-01-01T00:05:01', 100.1),
    tick('2022-06-01T12:00:00', 100.2),
    second,
    close(),
  );
  assert.deepEqual(rejections(events), [
    ['future', 100.1],
    ['time-jump', 100.2],
  ]);
  assert.deepEqual(ohlc(events), [[DAY, 100, 101, 100, 101]]);
});

test("a symbol's very first tick is taken back if its time proves wrong", async () => {
  for (const stray of ['2023-06-01T12:00:00', '2001-06-01T12:00:00']) {
    const events = await new Driver().send(tick(stray, 100.9), ticksOn(DAY, [100, 101, 102]), close());
    assert.deepEqual(
      [ohlc(events), rejections(events)],
      [[[DAY, 100, 102, 100, 102]], [['time-jump', 100.9]]],
    );
  }
});

test('a real gap in time gets through, without a stray tick from further on', async () => {
  const events = await (
    await warmedUp()
  ).send(tick('2023-01-02T00:00:00', 99), ticksOn('2021-08-02', [100, 101, 102]), close());
  assert.deepEqual(
    [ohlc(events), rejections(events)],
    [[['2021-08-02', 100, 102, 100, 102]], [['time-jump', 99]]],
  );
});

test('symbols past the limit are rejected, and rejected input takes up no place', async () => {
  const events = await new Driver({ maxSymbols: 2 }).send(
    tick('2099-01-01T00:00', 1, 'F'),
    ['A', 'B', 'C', 'A'].map((symbol) => tick(`${DAY}T12:00`, 1, symbol)),
  );
  assert.deepEqual(
    events.map(({ reason, symbol }) => [reason, symbol]),
    [
      ['future', 'F'],
      ['too-many-symbols', 'C'],
    ],
  );
});

const SPLIT = { type: 'split', symbol: 'X', date: DAY, ratio: 7 };
const DIVIDEND = { type: 'dividend', symbol: 'X', date: DAY, amount: 10 };

for (const [name, actions, price] of [
  ['a split', [SPLIT], 100 / 7],
  ['a dividend', [DIVIDEND], 90],
  ['both on one day', [DIVIDEND, SPLIT], 100 / 7 - 10],
]) {
  test(`${name} sent again and again applies once, and causes no breach`, async () => {
    const driver = await warmedUp();
    const [first, second] = ticksOn(DAY, [price, price]);
    const events = [
      ...(await driver.send(actions, actions, first)),
      ...(await driver.restart().send(actions, second, ticksOn(NEXT_DAY, [price]), actions, close())),
    ];
    assert.deepEqual(
      events.map(({ type }) => type),
      ['bar', 'outcome', 'forecast', 'bar', 'outcome', 'forecast'],
    );
    for (const outcome of ofType(events, 'outcome')) assertClose(outcome.return, 0, 0, '', 1e-12);
    assert.equal(events[0].suspectedSplit, undefined);
  });
}

test('a split announced days ahead waits for its day, and one just behind its first ticks frees them', async () => {
  const early = await (
    await warmedUp()
  ).send({ ...SPLIT, date: NEXT_DAY, ratio: 2 }, ticksOn(DAY, [100]), ticksOn(NEXT_DAY, [50]), close());
  assert.deepEqual(
    ofType(early, 'bar').map((bar) => bar.return),
    [0, 0],
  );
  const behind = await (await warmedUp()).send(ticksOn(DAY, [50, 50.1]), { ...SPLIT, ratio: 2 }, close());
  assert.deepEqual([ohlc(behind), behind.length], [[[DAY, 50, 50.1, 50, 50.1]], 3]);
});

test('an action that conflicts or exceeds the price is rejected', async () => {
  const events = await (await warmedUp()).send({ ...DIVIDEND, amount: 100 }, SPLIT, { ...SPLIT, ratio: 2 });
  assert.deepEqual(
    events.map(({ reason }) => reason),
    ['invalid-field', 'conflict'],
  );
});

test('an unannounced move near a split ratio is flagged and counted, never rewritten', async () => {
  for (const [price, suspectedSplit] of [
    [50.4, 2],
    [990, 0.1],
    [58, undefined],
  ]) {
    const events = await (await warmedUp()).send(barMessages([{ date: DAY, close: price }]));
    assert.deepEqual(
      [events[0].suspectedSplit, ofType(events, 'breach')[0].suspectedSplit],
      [suspectedSplit, suspectedSplit],
    );
    assert.equal(ofType(events, 'outcome')[0].return, Math.log(price / 100));
  }
});

test('a bar with a mistyped year, a second version of a day and a late day are rejected; a repeat is ignored', async () => {
  const driver = await warmedUp();
  const sent = [
    ['2201-06-01', 100],
    [NEXT_DAY, 101],
    [NEXT_DAY, 101],
    [NEXT_DAY, 102],
    [DAY, 100],
  ];
  const events = await driver.send(barMessages(sent.map(([date, price]) => ({ date, close: price }))));
  assert.deepEqual(
    ofType(events, 'rejected').map(({ reason }) => reason),
    ['future', 'conflict', 'late'],
  );
  assert.deepEqual([ohlc(events).length, driver.counts.repeats], [1, 1]);
});
