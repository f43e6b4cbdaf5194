import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { slow } from '../support/data.ts';
import { marketResolver } from '#src/market/markets.js';
import { formatDay, parseDay } from '#src/market/time.js';
import { close, Driver, ohlc, tick } from '../support/engine.ts';

const reference = JSON.parse(readFileSync(new URL('../reference/nyse.json', import.meta.url), 'utf8'));
const marketNamed = (name, definitions = []) => marketResolver(name, definitions, [])('X');
const weekdays = Array.from(
  { length: parseDay('2040-12-31') - parseDay('1971-01-01') + 1 },
  (_, i) => parseDay('1971-01-01') + i,
).filter((day) => new Date(day * 86_400_000).getUTCDay() % 6 !== 0);

test('us-equity is shut, and closes early, on the days that exchange_calendars gives', slow(), () => {
  const market = marketNamed('us-equity');
  const hours = weekdays.map((day) => market.hoursOn(day));
  assert.deepEqual(weekdays.filter((_, i) => hours[i] === undefined).map(formatDay), reference.shut);
  const inNewYork = new Intl.DateTimeFormat('sv', {
    timeZone: 'America/New_York',
    dateStyle: 'short',
    timeStyle: 'short',
  });
  assert.deepEqual(
    hours
      .filter((each) => each && each.closeMs - each.openMs < 6.5 * 3_600_000)
      .map(({ closeMs }) => inNewYork.format(closeMs)),
    reference.earlyCloses.filter((time) => time >= '1993'),
  );
});

test('ticks on a holiday or after an early close make no bar', async () => {
  const events = await new Driver({ market: 'us-equity' }).send(
    tick('2024-11-28T15:00', 99),
    tick('2024-11-29T12:59-05:00', 100),
    tick('2024-11-29T13:00-05:00', 101),
    close(),
  );
  assert.deepEqual(ohlc(events), [['2024-11-29', 100, 100, 100, 100]]);
});

test('a market of your own can take the calendar and add a closure', () => {
  const own = { name: 'own', timeZone: 'America/New_York', open: '09:30', close: '16:00', calendar: 'nyse' };
  const market = marketNamed('own', [{ ...own, holidays: ['2030-07-05'] }]);
  assert.equal(formatDay(market.nextTradingDay(parseDay('2030-07-03'))), '2030-07-08');
  assert.throws(() => marketNamed('own', [{ ...own, timeZone: 'UTC' }]), /needs the timeZone America/);
});

test('ticks are due in trading hours only, and not on days that trade thinly', () => {
  for (const [name, time, hours] of [
    ['us-equity', '2024-12-23T11:30-05:00', 2],
    ['us-equity', '2024-12-23T16:00-05:00', 0],
    ['us-equity', '2024-12-22T11:30-05:00', 0],
    ['us-equity', '2024-12-24T13:30-05:00', 0],
    ['us-equity', '2024-12-25T11:30-05:00', 0],
    ['fx', '2024-12-17T18:00-05:00', 49],
    ['fx', '2024-12-21T12:00-05:00', 0],
    ['fx', '2024-12-25T12:00-05:00', 0],
    ['us-futures', '2024-11-26T19:00-05:00', 1],
    ['us-futures', '2024-11-28T14:00-05:00', 0],
    ['crypto', '2024-12-25T01:00Z', 145],
  ]) {
    const timeMs = Date.parse(time);
    assert.equal((timeMs - marketNamed(name).busySinceMs(timeMs)) / 3_600_000, hours, `${name} ${time}`);
  }
});
