import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { marketResolver } from '#src/market/markets.js';
import { formatDay, parseDay } from '#src/market/time.js';
import { close, Driver, ohlc, rejections, tick } from '../support/engine.ts';

const { exchanges } = JSON.parse(
  readFileSync(new URL('../reference/exchanges.json', import.meta.url), 'utf8'),
);
const marketNamed = (name, definitions = []) => marketResolver(name, definitions, [])('X');
const minutesOf = (ms) => ms / 60_000;
const clockText = (clockMs) => new Date(clockMs).toISOString().slice(11, 16);

/** Where we know better than exchange_calendars. docs/markets.md gives the reasons. */
const DEPARTURES = {
  XBOM: {
    '2013-11-14': '09:15-15:30',
    '2013-11-15': 'shut',
    '2015-02-28': '09:15-15:30',
    '2020-02-01': '09:15-15:30',
    '2026-02-01': '09:15-15:30',
  },
  XHKG: { '2029-09-24': 'shut' },
};

/** Each date of the reference's range, with its local hours or `shut`. */
function* referenceDays({ first, last, shut, weekendSessions, usualHours, otherHours }) {
  const holidays = new Set(shut);
  let usual;
  for (let day = parseDay(first), lastDay = parseDay(last); day <= lastDay; day++) {
    const date = formatDay(day);
    usual = usualHours[date] ?? usual;
    const isWeekend = new Date(day * 86_400_000).getUTCDay() % 6 === 0;
    const isShut = holidays.has(date) || (isWeekend && !weekendSessions.includes(date));
    yield { day, date, hours: isShut ? 'shut' : (otherHours[date] ?? usual) };
  }
}

function localHours({ schedule }, day, shiftMs = 0) {
  const hours = schedule.hoursOn(day);
  return hours ? `${clockText(hours.fromMs + shiftMs)}-${clockText(hours.toMs + shiftMs)}` : 'shut';
}

for (const [code, reference] of Object.entries(exchanges).filter(([code]) => code !== 'CMES')) {
  test(`${code} has the hours of exchange_calendars on every day from ${reference.first} to ${reference.last}`, () => {
    const market = marketNamed(code);
    const shiftMs = code === 'XLIS' ? -3_600_000 : 0;
    const differences = {};
    for (const { day, date, hours } of referenceDays(reference)) {
      const ours = localHours(market, day, shiftMs);
      if (ours !== hours) differences[date] = ours;
    }
    assert.deepEqual(differences, DEPARTURES[code] ?? {});

    const inZone = new Intl.DateTimeFormat('sv', { timeZone: reference.timeZone, timeStyle: 'short' });
    for (const date of ['2025-03-18', '2025-07-15', '2025-10-28']) {
      const { openMs, closeMs } = market.hoursOn(parseDay(date));
      assert.equal(
        `${inZone.format(openMs)}-${inZone.format(closeMs)}`,
        Object.values(reference.usualHours).at(-1),
      );
    }
    if (reference.lunch.length > 0)
      assert.deepEqual(
        market.schedule.breaks.flatMap(({ fromMs, toMs }) => [fromMs, toMs].map(clockText)),
        reference.lunch,
      );
  });
}

test('cme trades whenever exchange_calendars says so, and expects no ticks on the days that it ends at noon', () => {
  const market = marketNamed('cme');
  const [alsoOpen, alsoQuiet] = [[], []];
  for (const { day, date, hours } of referenceDays(exchanges.CMES)) {
    const [ours, isQuiet] = [localHours(market, day), market.schedule.isQuiet(day)];
    if (hours === '17:00-12:00') {
      // The day after Thanksgiving, and Christmas Eve.
      const isHalfDay = date.endsWith('12-24') || (/-11-/.test(date) && new Date(date).getUTCDay() === 5);
      assert.deepEqual([ours, isQuiet], [isHalfDay ? '17:00-13:45' : '17:00-16:00', true], date);
    } else if (hours !== 'shut') {
      assert.equal(ours, hours, date);
      if (isQuiet) alsoQuiet.push(date.slice(5));
    } else if (ours !== 'shut') alsoOpen.push([date, isQuiet]);
  }
  // Two days of mourning, and the Good Fridays that are the first Friday of April.
  const open = [
    '2018-12-05',
    '2021-04-02',
    '2023-04-07',
    '2025-01-09',
    '2026-04-03',
    '2034-04-07',
    '2037-04-03',
  ];
  assert.deepEqual(
    alsoOpen,
    open.map((date) => [date, true]),
  );
  assert.deepEqual([...new Set(alsoQuiet)], ['07-03']);
  assert.equal(market.hoursAt(Date.parse('2024-12-01T17:00-06:00')).day, parseDay('2024-12-02'));
});

test('a market is known by its code and its usual names, in any case, and your own come first', () => {
  for (const [name, market] of Object.entries({
    LSE: 'london',
    Xetra: 'xetra',
    'Hong Kong': 'hong-kong',
    NSE: 'india',
    TSX: 'toronto',
    XNYS: 'us-equity',
    FX: 'fx',
  }))
    assert.equal(marketNamed(name).name, market);
  const own = (name) => ({ name, timeZone: 'UTC', open: '01:00', close: '02:00' });
  for (const [name, defined] of [
    ['asx', 'asx'],
    ['ASX', 'asx'],
    ['XASX', 'sydney'],
    ['sydney', 'sydney'],
  ])
    assert.equal(marketNamed(name, [own(defined)]).closeMs(0), 2 * 3_600_000, name);
  assert.equal(marketNamed('sydney', [own('Sydney')]).name, 'sydney');
  assert.throws(() => marketNamed('TSE'), /unknown market "TSE"; choose from .*tokyo.*toronto/);
});

test('the US exchanges go by their usual names', () => {
  for (const name of ['nyse', 'Nasdaq']) assert.equal(marketNamed(name).name, 'us-equity');
});

test('a market of your own takes from its calendar what it leaves out', () => {
  const own = (fields) => marketNamed('own', [{ name: 'own', calendar: 'XTKS', ...fields }]);
  const tokyo = own({
    holidays: ['2024-11-06'],
    specialSessions: [{ date: '2024-11-07', open: '10:30' }, { date: '2024-11-09' }],
  });
  assert.deepEqual(
    ['01', '04', '05', '06', '07', '09'].map((date) => localHours(tokyo, parseDay(`2024-11-${date}`))),
    ['09:00-15:00', 'shut', '09:00-15:30', 'shut', '10:30-15:30', '09:00-15:30'],
  );
  assert.equal(tokyo.closingAuctionMs, 60_000);
  const later = own({ close: '15:45' });
  assert.deepEqual([localHours(later, parseDay('2024-11-01')), later.closingAuctionMs], ['09:00-15:45', 0]);

  for (const [fields, message] of [
    [{ calendar: 'mars' }, /market "own": unknown calendar "mars"; choose from nyse, london/],
    [{ calendar: undefined }, /needs the field timeZone, or a calendar/],
    [{ timeZone: 'Asia/Shanghai' }, /needs the timeZone Asia\/Tokyo/],
    [{ breaks: [{ from: '12:30', to: '11:30' }] }, /a break must lie between the open and the close/],
    [{ breaks: [{ from: '15:00', to: '16:00' }] }, /a break must lie between the open and the close/],
    [{ specialSessions: [{ date: '2024-11-07', open: '16:00' }] }, /would reach into another trading day/],
    [{ opensOn: 'previous-trading-day' }, /opensOn needs an open at or after the close/],
  ])
    assert.throws(() => own(fields), message);
});

test('no ticks are due at lunch, but those that come count', async () => {
  const market = marketNamed('tokyo');
  const at = (time) => Date.parse(`2024-12-${time}+09:00`);
  const busyMinutes = (time) => minutesOf(at(time) - market.busySinceMs(at(time)));
  assert.deepEqual(['20T11:29', '20T11:30', '20T12:29', '20T12:35'].map(busyMinutes), [149, 0, 0, 5]);
  for (const [from, to, minutes] of [
    ['20T11:00', '20T13:00', 60],
    ['20T11:40', '20T12:20', 0],
    ['20T15:00', '23T09:10', 40],
    ['16T00:00', '23T00:00', 5 * 330],
    ['20T14:00', '20T13:00', 0],
  ])
    assert.equal(minutesOf(market.tradingMsBetween(at(from), at(to))), minutes, `${from} to ${to}`);
  assert.equal(marketNamed('us-futures').tradingMsBetween(at('25T12:00'), at('25T20:00')), 0);

  const events = await new Driver({ market: 'tokyo' }).send(
    tick('2024-12-20T09:00+09:00', 100),
    tick('2024-12-20T11:30:00.2+09:00', 101),
    close(),
  );
  assert.deepEqual(ohlc(events), [['2024-12-20', 100, 101, 100, 101]]);
});

test('the first tick after eleven days of holidays is no jump in time, but one on a later day is', async () => {
  const before = [tick('2024-02-08T10:00+08:00', 100), tick('2024-02-08T14:00+08:00', 100)];
  const after = (date) =>
    new Driver({ market: 'shanghai' }).send(before, tick(`${date}T10:00+08:00`, 101), close());
  assert.deepEqual(ohlc(await after('2024-02-19')).at(-1), ['2024-02-19', 101, 101, 101, 101]);
  assert.deepEqual(rejections(await after('2024-02-20')), [['unconfirmed', 101]]);
});

test("each exchange's closing auction sets the close, on half days too, and a later trade does not", async () => {
  for (const [market, date, offset, lastTrade, auction, later] of [
    ['london', '2025-12-23', 'Z', '16:29', '16:35:29', '16:50'],
    ['london', '2025-12-24', 'Z', '12:29', '12:40:50', '12:50'],
    ['xetra', '2025-12-23', '+01:00', '17:29', '17:35:20', '17:45'],
    ['xetra', '2025-12-30', '+01:00', '13:59', '14:05:20', '14:15'],
    ['euronext', '2025-12-23', '+01:00', '17:29', '17:35:25', '17:45'],
    ['euronext', '2025-12-24', '+01:00', '13:54', '14:05:25', '14:20'],
    ['six', '2025-12-23', '+01:00', '17:19', '17:31:50', '17:45'],
    ['india', '2026-12-18', '+05:30', '15:14', '15:34:00', '15:50'],
    ['shanghai', '2025-12-23', '+08:00', '14:56', '15:00:03', '15:05'],
    ['hong-kong', '2025-12-23', '+08:00', '15:59', '16:10:00', '16:15'],
    ['hong-kong', '2025-12-24', '+08:00', '11:59', '12:08:30', '12:15'],
    ['tokyo', '2024-11-01', '+09:00', '14:59', '15:00:00', '15:10'],
    ['tokyo', '2024-11-05', '+09:00', '15:24', '15:30:00', '15:40'],
    ['sydney', '2025-12-23', '+11:00', '15:59', '16:11:59', '16:30'],
    ['sydney', '2025-12-24', '+11:00', '13:59', '14:10:40', '14:30'],
    ['toronto', '2025-12-23', '-05:00', '15:59', '16:10:00', '16:15'],
    ['toronto', '2025-12-24', '-05:00', '12:59', '13:00:00', '13:15'],
  ]) {
    const driver = Object.assign(new Driver({ market }), { nowMs: Date.parse('2027-01-01') });
    const ticks = [lastTrade, auction, later].map((time, i) => tick(`${date}T${time}${offset}`, 100 + i));
    assert.deepEqual(
      ohlc(await driver.send(ticks, close())),
      [[date, 100, 101, 100, 101]],
      `${market} ${date}`,
    );
  }
});
