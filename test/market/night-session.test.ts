import assert from 'node:assert/strict';
import { test } from 'node:test';
import { marketResolver } from '#src/market/markets.js';
import { formatDay } from '#src/market/time.js';
import { csvRows, scratchFile } from '../support/data.ts';
import { close, Driver, ohlc, tick } from '../support/engine.ts';
import { succeeds } from '../support/process.ts';

const CN = { name: 'cn', timeZone: 'Asia/Shanghai', open: '21:00', close: '15:01' };
const marketOf = (fields) => marketResolver('cn', [{ ...CN, ...fields }], [])('X');
/** 10 March 2023 was a Friday. */
const inMarch = (time, offset = '+08:00') => `2023-03-${time}${offset}`;
function dateAt(market, time, offset = undefined) {
  const day = market.hoursAt(Date.parse(inMarch(time, offset)))?.day;
  return day && formatDay(day).slice(8);
}

test('a Friday night session belongs to Monday', async () => {
  const input = `symbol,time,price
X,2023-03-09T21:00:01+08:00,4000
X,2023-03-10T14:59:59+08:00,4010
X,2023-03-10T21:00:01+08:00,4005
X,2023-03-10T22:30:00+08:00,3890
X,2023-03-13T09:00:01+08:00,3980
X,2023-03-13T14:59:59+08:00,3990
`;
  const config = scratchFile('markets.json', JSON.stringify({ markets: [CN] }));
  const { stdout } = await succeeds([
    'bars',
    scratchFile('input.csv', input),
    '--config',
    config,
    '--market',
    'cn',
  ]);
  assert.deepEqual(
    csvRows(stdout).map(({ date, open, high, low, close }) => [date, open, high, low, close].join()),
    ['2023-03-10,4000,4010,4000,4010', '2023-03-13,4005,4005,3890,3990'],
  );
});

test('it runs past midnight and across a restart, but takes nothing from the weekend', async () => {
  const driver = new Driver({ market: 'cn', markets: [CN] });
  const ticks = (prices) => Object.entries(prices).map(([time, price]) => tick(inMarch(time), price));
  const night = { '10T21:00': 100, '10T22:00': 100, '10T23:00': 100, '11T02:29': 99 };
  assert.deepEqual(await driver.send(ticks({ ...night, '11T10:00': 98, '12T10:00': 98 })), []);
  assert.equal(driver.counts.outOfHoursTicks, 2);
  const events = await driver.restart().send(ticks({ '13T09:00': 101 }), close());
  assert.deepEqual(ohlc(events), [['2023-03-13', 100, 101, 99, 101]]);
});

test('the night before a holiday belongs to the first day after it', () => {
  const market = marketOf({
    holidays: ['13', '14', '15', '16', '17', '22'].map((date) => `2023-03-${date}`),
  });
  const times = [
    '10T21:00',
    '11T02:00',
    '13T10:00',
    '15T22:00',
    '17T22:00',
    '20T10:00',
    '21T22:00',
    '22T10:00',
  ];
  assert.deepEqual(
    times.map((time) => dateAt(market, time)),
    ['20', '20', undefined, undefined, undefined, '20', '23', undefined],
  );
  const openedBy = (time) => formatDay(market.dayOpenedBy(Date.parse(inMarch(time)))).slice(8);
  assert.deepEqual(['10T20:59', '10T21:00', '14T12:00'].map(openedBy), ['10', '20', '20']);
});

test('markets that open on Sunday evening take nothing from Friday night, unless they say so', () => {
  const times = ['10T23:30', '11T03:00', '11T12:00', '12T23:30'];
  for (const [timeZone, offset, open, close, opensOn, hasNight] of [
    ['America/Chicago', '-06:00', '19:00', '13:20', undefined, false],
    ['America/Chicago', '-06:00', '17:00', '16:00', undefined, false],
    ['Europe/Berlin', '+01:00', '18:00', '17:30', undefined, false],
    ['Europe/Moscow', '+03:00', '23:00', '22:59', undefined, false],
    ['Asia/Singapore', '+08:00', '17:00', '17:00', undefined, false],
    ['Asia/Shanghai', '+08:00', '21:00', '15:00', 'previous-calendar-day', false],
    ['Asia/Tokyo', '+09:00', '17:00', '15:45', undefined, true],
    ['Europe/Moscow', '+03:00', '19:05', '18:50', undefined, true],
  ]) {
    const market = marketOf({ timeZone, open, close, opensOn });
    const night = hasNight ? '13' : undefined;
    assert.deepEqual(
      times.map((time) => dateAt(market, time, offset)),
      [night, night, undefined, '13'],
      `${timeZone} ${open}`,
    );
  }
  const stated = marketOf({ timeZone: 'UTC', opensOn: 'previous-trading-day' });
  assert.deepEqual(
    times.map((time) => dateAt(stated, time, 'Z')),
    ['13', '13', undefined, undefined],
  );
});

test('ticks are due on Friday night and on Monday, but not between them or on the eve of a holiday', () => {
  const breaks = [{ from: '02:30', to: '09:00' }];
  const at = (time) => Date.parse(inMarch(time));
  const busyHours = (market) => (time) => (at(time) - market.busySinceMs(at(time))) / 3_600_000;
  const times = ['10T22:00', '11T02:00', '11T03:00', '11T12:00', '12T22:00', '13T01:00', '13T10:00'];
  assert.deepEqual(times.map(busyHours(marketOf({ breaks }))), [1, 5, 0, 0, 0, 0, 1]);
  assert.deepEqual(times.map(busyHours(marketOf({}))), [1, 5, 6, 0, 0, 0, 2]);
  assert.deepEqual(
    ['10T22:00', '13T22:00', '14T10:00', '14T22:00'].map(
      busyHours(marketOf({ breaks, holidays: ['2023-03-13'] })),
    ),
    [0, 0, 1, 1],
  );
  assert.deepEqual(
    ['10T22:00', '10T23:30'].map(busyHours(marketOf({ breaks: [{ from: '23:00', to: '09:00' }] }))),
    [1, 0],
  );
  assert.equal(marketOf({ breaks }).tradingMsBetween(at('10T22:00'), at('13T10:00')), 5.5 * 3_600_000);
});
