import assert from 'node:assert/strict';
import { test } from 'node:test';
import { readDailyFile } from '#pipelines/daily.js';
import { historyTexts } from '#pipelines/history.js';
import { seriesOfBars } from '#src/engine/state/days.js';
import { assertClose } from '../support/assertions.ts';
import { scratchFile } from '../support/data.ts';
import { close, Driver, ofType, ticksOn } from '../support/engine.ts';
import { barsIn, reading } from '../support/reading.ts';

const HEADER = 'Date,Open,High,Low,Close,Adj Close';
/** A 2-for-1 split before the third day, and a dividend of a tenth after the last. */
const ROWS = [
  '2024-01-02,198,204,196,200,90',
  '2024-01-03,202,212,200,210,94.5',
  '2024-01-04,106,108,100,102,91.8',
  '2024-01-05,101,105,99,104,93.6',
];

async function seriesOf(rows, overrides = {}, header = HEADER) {
  const options = reading(overrides);
  const { series } = await readDailyFile(
    scratchFile('X.csv', [header, ...rows].join('\n')),
    options,
    options,
  );
  return { ...series[0], said: options.said.join('\n') };
}

test('the models see what they would in a file whose every price was scaled by the adjusted close', async () => {
  const scaled = [
    '2024-01-02,89.1,91.8,88.2,90',
    '2024-01-03,90.9,95.4,90,94.5',
    '2024-01-04,95.4,97.2,90,91.8',
    '2024-01-05,90.9,94.5,89.1,93.6',
  ];
  const adjusted = await seriesOf(ROWS);
  const [seen, expected] = [adjusted, await seriesOf(scaled, {}, 'date,open,high,low,close')].map(
    ({ bars }) => seriesOfBars(bars),
  );
  assert.ok(Object.keys(expected).length > 1);
  for (const [name, values] of Object.entries(expected))
    for (const [i, value] of values.entries()) assertClose(seen[name][i], value, 1e-12, name, 1e-15);
  assert.match(adjusted.said, /each bar is adjusted by the adjusted close/);
  assert.doesNotMatch(adjusted.said, /split/);
});

test('`bars`, and --adjusted-close ignore, take the prices as they stand', async () => {
  const { events, said } = await barsIn([HEADER, ...ROWS].join('\n'));
  assert.deepEqual([events[2].close, events[2].return], [102, Math.log(102 / 210)]);
  assert.match(said, /prices as they stand/);
  assert.equal(
    seriesOfBars((await seriesOf(ROWS, { adjustedClose: 'ignore' })).bars).returns[1],
    Math.log(102 / 210),
  );
});

test('live ticks follow on from the last traded price, and a later download does not conflict', async () => {
  const driver = new Driver();
  const send = async (rows) => driver.send(historyTexts(await seriesOf(rows), 1e6));
  await send(['2024-01-02,198,204,196,200,200', '2024-01-03,202,212,200,210,210']);
  const again = await send(ROWS);
  assert.deepEqual(
    again.map((event) => [event.type, event.return]),
    [
      ['bar', Math.log(91.8 / 94.5)],
      ['bar', Math.log(93.6 / 91.8)],
    ],
  );
  const live = await driver.send(ticksOn('2024-01-06', [105]), close());
  assert.deepEqual(
    ofType(live, 'bar').map((bar) => bar.return),
    [Math.log(105 / 104)],
  );
});

test('a day without an adjusted close keeps its own return, and one below zero spoils the column', async () => {
  const gap = await seriesOf(ROWS.with(0, '2024-01-02,198,204,196,200,null'));
  assert.deepEqual(
    [...seriesOfBars(gap.bars).returns.slice(0, 2)],
    [Math.log(210 / 200), Math.log(91.8 / 94.5)],
  );
  assert.match(gap.said, /but for 1 day without one/);
  const negative = await seriesOf(ROWS.with(0, '2024-01-02,198,204,196,200,-0.5'));
  assert.equal(seriesOfBars(negative.bars).returns[1], Math.log(102 / 210));
  assert.match(negative.said, /not always positive, so it is not used/);
});
