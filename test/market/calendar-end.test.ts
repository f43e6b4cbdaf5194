import assert from 'node:assert/strict';
import { text } from 'node:stream/consumers';
import { test } from 'node:test';
import { Monitor } from '#src/present/monitor.js';
import { Driver, tick } from '../support/engine.ts';
import { metricValues } from '../support/process.ts';
import { barsIn, reading } from '../support/reading.ts';

const warningsIn = (said) => said.split('\n').filter((line) => line.includes('the calendar of'));
const rowsOf = (header, dates, rest) => [header, ...dates.map((date, i) => date + rest(100 + i))].join('\n');
const ticks = (...dates) => rowsOf('time,price', dates, (price) => `T10:00:00+08:00,${price}`);
const bars = (...dates) => rowsOf('date,open,high,low,close', dates, (price) => `,${price},200,90,${price}`);
const listing = (...holidays) => ({ markets: [{ name: 'shanghai', calendar: 'shanghai', holidays }] });
const warningsOf = async (content, options = {}) =>
  warningsIn((await barsIn(content, { market: 'XSHG', ...options })).said);

test('days after the end of a calendar are warned of once, unless their holidays are listed', async ({
  mock,
}) => {
  mock.timers.enable({ apis: ['Date'], now: Date.parse('2030-01-01') });
  for (const file of [ticks, bars]) {
    const content = file('2026-12-31', '2027-01-04', '2027-01-05');
    const [warning, ...others] = await warningsOf(content);
    assert.match(
      warning,
      /market shanghai ended on 2026-12-31.*"calendar":"shanghai","holidays".*or upgrade/,
    );
    assert.deepEqual(others, []);
    assert.deepEqual(await warningsOf(content, listing('2027-01-01')), []);
    assert.deepEqual(await warningsOf(file('2026-12-30', '2026-12-31')), []);
    assert.match(
      (await warningsOf(file('2028-01-04', '2028-01-05'), listing('2027-01-01')))[0],
      /ended on 2027-12-31/,
    );
  }
});

test('before a calendar begins, ticks and candles are warned of, and daily bars are not', async () => {
  const dates = ['1998-03-02', '1998-03-03'];
  const times = dates.flatMap((date) => [0, 1, 2, 3].map((minute) => `${date}T10:0${minute}:00+08:00`));
  for (const content of [ticks(...dates), bars(...times)])
    assert.match(
      (await warningsOf(content)).join('\n'),
      /^the calendar of the market shanghai begins on 2000-01-01.*$/,
    );
  assert.deepEqual(await warningsOf(bars(...dates)), []);
});

test('a live feed gets notice two weeks ahead, in the log and as a metric', async ({ mock }) => {
  mock.timers.enable({ apis: ['Date'], now: Date.parse('2026-12-21') });
  async function watch(options, ...dates) {
    const [driver, { log, said }] = [new Driver({ market: 'shanghai', ...options }), reading()];
    const monitor = new Monitor(driver.settings, { unfinished: 0, crashes: 0 }, log);
    await monitor.show(driver.engine);
    for (const date of dates) {
      driver.nowMs = Date.parse(`${date}T10:00+08:00`);
      await driver.send(['A', 'B'].map((symbol) => tick(`${date}T10:00+08:00`, 100, symbol)));
      await monitor.committed(driver.result, driver.result.events);
    }
    const ends = metricValues(await text(monitor.scrape()), 'calendar_end_timestamp_seconds');
    return [warningsIn(said.join('\n')).map((line) => /shanghai (.*?),/.exec(line)[1]), ends];
  }
  const endOf = (year) => [Date.parse(`${year}-12-31T15:00+08:00`) / 1000];
  assert.deepEqual(await watch({}, '2026-12-16', '2026-12-17'), [[], endOf(2026)]);
  assert.deepEqual(await watch({}, '2026-12-17', '2026-12-18', '2026-12-21'), [
    ['ends on 2026-12-31'],
    endOf(2026),
  ]);
  assert.deepEqual(await watch({}, '2027-01-04'), [['ended on 2026-12-31'], endOf(2026)]);
  assert.deepEqual(await watch(listing('2027-01-01'), '2026-12-21'), [[], endOf(2027)]);
  assert.deepEqual(await watch({ market: 'sydney' }, '2026-12-21'), [[], []]);
});
