import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { REJECTION_REASONS } from '#src/market/messages.js';
import { parseMessage } from '#src/market/parse-message.js';
import { assertFinite, SEEDED } from '../support/assertions.ts';
import { simulatedBars, slow } from '../support/data.ts';
import { Driver, history } from '../support/engine.ts';

const parse = (message, rules = {}) =>
  parseMessage(typeof message === 'string' ? message : JSON.stringify(message), {
    timeZone: '',
    maxMessageBytes: 1000,
    ...rules,
  });
const TICK = { symbol: 'IBM', time: '2013-10-07T13:30:00.120Z', price: 181.9 };
const BAR = { type: 'bar', symbol: 'IBM', date: '2013-10-04', open: 10, high: 12, low: 9, close: 11 };

test('one instant can be written in many ways', () => {
  const times = [
    TICK.time,
    '2013-10-07T09:30:00.12-04:00',
    '2013-10-07 19:00:00.120+0530',
    1381152600.12,
    1381152600120,
    '1381152600120',
    1381152600120e3,
    1381152600120e6,
  ];
  for (const time of times)
    assert.equal(Math.round(parse({ ...TICK, time }).timeMs), 1381152600120, String(time));
  assert.equal(
    parse({ ...TICK, time: '2013-10-07 09:30:00.12' }, { timeZone: 'America/New_York' }).timeMs,
    1381152600120,
  );
});

test('a local time that comes twice is the first', () => {
  const { timeMs } = parse({ ...TICK, time: '2013-11-03T01:30:00' }, { timeZone: 'America/New_York' });
  assert.equal(timeMs, Date.parse('2013-11-03T05:30:00Z'));
});

test('bid and ask give the mid, and a close just outside the range widens it', () => {
  assert.equal(parse({ symbol: 'X', time: TICK.time, bid: 10, ask: 11 }).price, 10.5);
  assert.deepEqual(parse({ ...BAR, close: 12.1 }).bar, {
    day: 15982,
    open: 10,
    high: 12.1,
    low: 9,
    close: 12.1,
    mended: true,
  });
});

test('each fault has its reason, and a detail that names the cause', () => {
  for (const [message, reason, detail] of [
    ['{"symbol":', 'malformed', /broken JSON/],
    ['[1]', 'malformed', /a list/],
    ['', 'malformed', /broken JSON/],
    [{ ...TICK, symbol: undefined }, 'missing-field', /symbol/],
    [{ ...TICK, time: null }, 'missing-field', /time/],
    [{ ...TICK, price: undefined, bid: 3 }, 'missing-field', /ask/],
    [{ ...TICK, price: 0 }, 'non-positive-price', /zero/],
    [{ ...TICK, price: -2 }, 'non-positive-price', /negative/],
    [{ ...TICK, price: 'NaN' }, 'invalid-price', /not a number/],
    [{ ...TICK, price: '0x10' }, 'invalid-price', /not a number/],
    [{ ...TICK, price: true }, 'invalid-price', /not a number/],
    [{ ...TICK, price: [5] }, 'invalid-price', /not a number/],
    [JSON.stringify(TICK).replace('181.9', '1e999'), 'invalid-price', /out of range/],
    [{ ...TICK, time: '2013-02-30T00:00:00Z' }, 'invalid-field', /time/],
    [{ ...TICK, time: '2013-10-07T13:30:00' }, 'invalid-field', /--time-zone/],
    [{ ...TICK, time: 20131007 }, 'invalid-field', /time/],
    [{ ...TICK, symbol: 'A,model:B' }, 'invalid-field', /comma/],
    [{ ...TICK, type: 'quote' }, 'invalid-field', /type "quote"/],
    [{ ...BAR, date: '04/10/2013' }, 'invalid-field', /YYYY-MM-DD/],
    [{ ...BAR, high: 8 }, 'invalid-bar', /below low/],
    [{ ...BAR, close: 120 }, 'invalid-bar', /far outside/],
    [{ ...BAR, low: undefined }, 'missing-field', /low/],
    [{ type: 'close', symbol: 'X' }, 'missing-field', /date/],
    [{ type: 'split', symbol: 'X', date: BAR.date, ratio: 0 }, 'invalid-field', /ratio/],
    [{ ...TICK, note: 'é'.repeat(500) }, 'oversized', /1000/],
  ]) {
    const refusal = parse(message);
    assert.equal(refusal.reason, reason, JSON.stringify(message));
    assert.match(refusal.detail, detail);
  }
});

test(
  'fuzzed messages never throw, and what gets through leaves finite figures and restorable state',
  slow(),
  async () => {
    const dates = [
      '2010-02-10',
      '2010-02-11',
      '2010-02-12',
      '2010-04-01',
      '1999-01-01',
      '0000-01-01',
      '9999-12-31',
    ];
    const date = fc.constantFrom(...dates);
    const price = fc.oneof(fc.constantFrom(100, 101, 50, 1e4, 1e-30, 1e30), fc.double());
    const sometimesWrong = (right) =>
      fc.oneof({ weight: 9, arbitrary: right }, { weight: 1, arbitrary: fc.jsonValue({ maxDepth: 2 }) });
    const fields = {
      type: fc.constantFrom('tick', 'tick', 'tick', 'bar', 'history', 'split', 'dividend', 'close'),
      symbol: fc.constantFrom('X', 'X', '__proto__'),
      time: fc.oneof(
        date.map((day) => `${day}T12:00:00Z`),
        fc.double(),
      ),
      date,
      price,
      close: price,
      ratio: price,
      amount: price,
      bars: fc.array(
        sometimesWrong(
          fc.record({ date, close: price, logReturn: price }, { requiredKeys: ['date', 'close'] }),
        ),
        { maxLength: 3 },
      ),
    };
    const shaped = fc
      .record(
        Object.fromEntries(Object.entries(fields).map(([name, right]) => [name, sometimesWrong(right)])),
      )
      .map((value) => JSON.stringify(value));
    const spliced = fc
      .tuple(shaped, fc.nat(200), fc.string({ unit: 'binary', maxLength: 3 }))
      .map(([text, at, noise]) => text.slice(0, at) + noise + text.slice(at + 1));
    const texts = fc.array(fc.oneof({ weight: 8, arbitrary: shaped }, spliced, fc.string()), {
      minLength: 10,
      maxLength: 25,
    });

    await fc.assert(
      fc.asyncProperty(texts, async (batch) => {
        const driver = new Driver();
        const events = await driver.send(history(simulatedBars(40)), batch);
        assertFinite(events);
        assert.equal(new Set(events.map(({ id }) => id)).size, events.length);
        assert.ok(
          events.every((event) => event.type !== 'rejected' || REJECTION_REASONS.includes(event.reason)),
        );
        const states = () =>
          JSON.parse(JSON.stringify([...driver.engine.symbols.values()].map(({ state }) => state)));
        const before = states();
        driver.restart();
        assert.deepEqual(states(), before);
      }),
      { ...SEEDED, numRuns: 400 },
    );
    assert.equal(
      parse(`{"type":"history","symbol":"X","bars":[${'['.repeat(1e5)}${']'.repeat(1e5)}]}`, {
        maxMessageBytes: 1e6,
      }).refusedBars.length,
      1,
    );
  },
);

test('times and dates as JavaScript writes them come back as it reads them', () => {
  for (let timeMs = 2e11; timeMs < 4e12; timeMs += 7_654_321_987) {
    const time = new Date(timeMs).toISOString();
    assert.equal(parse({ ...TICK, time }).timeMs, timeMs);
    assert.equal(parse({ ...BAR, date: time.slice(0, 10) }).bar.day, Math.floor(timeMs / 86_400_000));
  }
  assert.equal(parse({ ...TICK, time: '2023-02-29T10:00:00.000Z' }).reason, 'invalid-field');
});
