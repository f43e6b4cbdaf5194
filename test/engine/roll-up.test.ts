import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { assertClose, reference, SEEDED } from '../support/assertions.ts';
import { dateAfter, slow } from '../support/data.ts';
import { barMessages, close, Driver, ofType, ohlc, rejections, tick } from '../support/engine.ts';

async function dateOf(options, time) {
  const driver = new Driver(options);
  return ofType(await driver.send(tick(time, 1), close()), 'bar')[0]?.date;
}

test('days follow local hours across both clock changes', async () => {
  for (const [market, time, date] of [
    // New York went forward on 2021-03-14 and back on 2021-11-07.
    ['us-equity', '2021-03-12T14:29:59.999', undefined],
    ['us-equity', '2021-03-12T14:30:00', '2021-03-12'],
    ['us-equity', '2021-03-12T20:59:59.999', '2021-03-12'],
    ['us-equity', '2021-03-15T13:30:00', '2021-03-15'],
    ['us-equity', '2021-03-15T20:00:00', undefined],
    ['us-equity', '2021-11-05T13:30:00', '2021-11-05'],
    ['us-equity', '2021-11-08T13:30:00', undefined],
    ['us-equity', '2021-11-06T15:00:00', undefined],
    ['fx', '2021-03-12T21:59:59', '2021-03-12'],
    ['fx', '2021-03-12T22:00:00', undefined],
    ['fx', '2021-03-14T20:59:59', undefined],
    ['fx', '2021-03-14T21:00:00', '2021-03-15'],
    ['fx', '2021-03-15T21:00:00', '2021-03-16'],
    ['fx', '2021-11-07T21:30:00', undefined],
    ['fx', '2021-11-07T22:00:00', '2021-11-08'],
    ['us-futures', '2021-11-08T22:30:00', undefined],
    ['us-futures', '2021-11-08T23:00:00', '2021-11-09'],
    ['crypto', '2021-11-06T23:59:59.999', '2021-11-06'],
    ['crypto', '2021-11-07T00:00:00', '2021-11-07'],
  ]) {
    assert.equal(await dateOf({ market }, time), date, `${market} at ${time}`);
  }
});

test('settings add markets with holidays and early closes, and assign symbols by pattern', async () => {
  const sydney = {
    name: 'asx',
    timeZone: 'Australia/Sydney',
    open: '10:00',
    close: '16:00',
    holidays: ['2021-12-27'],
    earlyCloses: [{ date: '2021-12-24', close: '14:10' }],
  };
  const options = {
    markets: [sydney],
    symbolMarkets: [
      { pattern: 'X.*', market: 'fx' },
      { pattern: '?', market: 'asx' },
    ],
  };
  assert.equal(await dateOf(options, '2021-12-23T23:00:00'), '2021-12-24');
  assert.equal(await dateOf(options, '2021-12-24T03:10:00'), undefined);
  assert.equal(await dateOf(options, '2021-12-27T01:00:00'), undefined);
});

test('a day takes ticks through its grace period, closes on one past it, and then refuses them', async () => {
  const driver = new Driver({ market: 'us-equity' });
  const day = [
    tick('2021-06-01T15:00:00', 100),
    tick('2021-06-01T20:00:05', 102),
    tick('2021-06-01T19:59:59', 101),
  ];
  assert.deepEqual(await driver.send(day, tick('2021-06-02T15:00:00', 5, 'OTHER')), []);
  assert.deepEqual(driver.counts, {
    acceptedTicks: 3,
    outOfHoursTicks: 1,
    ineligibleTicks: 0,
    fillerBars: 0,
    repeats: 0,
  });
  assert.deepEqual(ohlc(await driver.send(tick('2021-06-01T20:00:05.001', 103))), [
    ['2021-06-01', 100, 101, 100, 101],
  ]);
  assert.deepEqual(rejections(await driver.send(tick('2021-06-01T19:59:59.5', 100.5))), [['late', 100.5]]);
});

test('a close message closes its own day only, and changes nothing when repeated', async () => {
  const driver = new Driver();
  await driver.send(tick('2021-06-01T23:59:59', 100), tick('2021-06-02T00:00:01', 101));
  assert.deepEqual(ohlc(await driver.send(close('2021-06-01'))), [['2021-06-01', 100, 100, 100, 100]]);
  assert.deepEqual(await driver.send(close('2021-06-01'), close('2021-06-01', 'UNKNOWN')), []);
  assert.deepEqual(
    ohlc(await driver.send(close('2099-01-01'), tick('2021-06-03T01:00:00', 102), close())).map(
      ([date]) => date,
    ),
    ['2021-06-02', '2021-06-03'],
  );
});

test('only a live day is overdue once the clock is past its close', async () => {
  const driver = new Driver();
  driver.nowMs = Date.parse('2021-06-01T23:30Z');
  await driver.send(tick('2021-06-01T23:30:00', 1, 'LIVE'), tick('2021-06-01T22:00:00', 1, 'REPLAYED'));
  assert.deepEqual(driver.engine.overdueDays(Date.parse('2021-06-02T00:00:05Z')), []);
  assert.deepEqual(driver.engine.overdueDays(Date.parse('2021-06-02T00:00:06Z')), [
    { symbol: 'LIVE', day: 18779 },
  ]);
});

test(
  "bars equal a plain roll-up by Intl's clock, for any order within a day, batching and restarts",
  slow(),
  async () => {
    const clock = new Intl.DateTimeFormat('sv-SE', {
      timeZone: 'America/New_York',
      dateStyle: 'short',
      timeStyle: 'short',
    });
    function fxDate(timeMs) {
      const [date, time] = clock.format(timeMs).split(' ');
      const ending = time >= '17:00' ? dateAfter(date, 1) : date;
      return [0, 6].includes(new Date(ending).getUTCDay()) ? undefined : ending;
    }
    const ticks = fc.array(
      fc.record({
        halfHours: fc.nat(6 * 48),
        cents: fc.nat(300),
        symbol: fc.constantFrom('A', 'B'),
        cut: fc.boolean(),
      }),
      { minLength: 20, maxLength: 80 },
    );
    await fc.assert(
      fc.asyncProperty(fc.constantFrom('2021-03-11', '2021-11-04'), ticks, async (start, drawn) => {
        const sent = drawn
          .map(({ halfHours, cents, ...rest }) => ({
            ...rest,
            time: Date.parse(start) + halfHours * 1_800_000,
            price: 100 + cents / 100,
          }))
          .map((each) => ({ ...each, date: fxDate(each.time) }))
          .filter(({ date }) => date !== undefined)
          .sort((a, b) => a.date.localeCompare(b.date));
        const driver = new Driver({ market: 'fx' });
        const events = [];
        for (const { symbol, time, price, cut } of sent)
          events.push(...(await (cut ? driver.restart() : driver).send({ symbol, time, price })));
        events.push(...(await driver.send(close(undefined, 'A'), close(undefined, 'B'))));

        for (const symbol of ['A', 'B']) {
          const own = sent.filter((each) => each.symbol === symbol);
          const expected = [...new Set(own.map(({ date }) => date))].map((date) => {
            const prices = own
              .filter((each) => each.date === date)
              .sort((a, b) => a.time - b.time)
              .map(({ price }) => price);
            return [date, prices[0], Math.max(...prices), Math.min(...prices), prices.at(-1)];
          });
          assert.deepEqual(ohlc(events.filter((event) => event.symbol === symbol)), expected);
        }
      }),
      { ...SEEDED, numRuns: 60 },
    );
  },
);

test("both Yang-Zhang figures match R's TTR, on bars whose overnight moves dominate", async () => {
  const { bars, gkYz, yangZhang } = reference('ranges');
  const sent = bars.map(([open, high, low, last], day) => ({
    date: dateAfter('2021-03-01', day),
    open,
    high,
    low,
    close: last,
  }));
  const events = ofType(await new Driver().send(barMessages(sent)), 'bar');
  assert.equal(yangZhang.filter((value) => value !== null).length, 10);
  events.forEach((bar, day) => {
    for (const [actual, expected] of [
      [bar.gkYzVolatility, gkYz[day]],
      [bar.yangZhangVolatility, yangZhang[day]],
    ]) {
      if (expected === null) assert.equal(actual, null);
      else assertClose(actual, expected, 1e-9, `day ${day}`);
    }
  });
});
