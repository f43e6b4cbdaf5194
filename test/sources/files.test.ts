import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { gzipSync } from 'node:zlib';
import { readLines } from '#src/sources/files/containers/lines.js';
import { loadSettings } from '#src/settings/load.js';
import { assertClose } from '../support/assertions.ts';
import {
  csvRows,
  dataPath,
  jsonLines,
  needsData,
  scratchFile,
  scratchFolder,
  slow,
} from '../support/data.ts';
import { succeeds, tailwatch } from '../support/process.ts';

const TICKS = [
  ['2021-06-01T10:00:00Z', 100],
  ['2021-06-01T11:00:00Z', 102],
  ['2021-06-01T12:00:00Z', 101],
];
const CSV = `symbol,time,price\n${TICKS.map((row) => `AB,${row}\n`).join('')}`;
const ohlcOf = (text) =>
  csvRows(text).map(({ symbol, date, open, high, low, close }) => [symbol, date, open, high, low, close]);

test('the same ticks give the same bar in every form', slow(), async () => {
  const json = jsonLines(TICKS.map(([time, price]) => ({ symbol: 'AB', time, price })));
  for (const [name, content] of [
    ['plain.csv', CSV],
    ['packed.csv.gz', gzipSync(CSV)],
    ['lines.txt', json],
    ['packed-without-saying', gzipSync(json)],
    ['windows.csv', `\uFEFF${CSV.replaceAll('\n', '\r\n').replace(/[^,\r\n]+/g, '"$&"')}`],
    [
      'utf16.csv',
      Buffer.from(`\uFEFFPrices\r${CSV.replaceAll('\n', '\r').replaceAll(',', '\t').trim()}`, 'utf16le'),
    ],
    [
      'AB.csv',
      `Ask; Time ;Bid;venue\n\n${TICKS.map(([time, price]) => `${price + 1};${Date.parse(time)};${price - 1};x\n`).join('')};;;\n`,
    ],
  ]) {
    assert.deepEqual(
      ohlcOf((await succeeds(['bars', scratchFile(name, content)])).stdout),
      [['AB', '2021-06-01', 100, 102, 100, 101]],
      name,
    );
  }
  assert.equal(ohlcOf((await succeeds(['bars', '-'], { input: gzipSync(CSV) })).stdout).length, 1);
});

test('daily rows are put in date order, and returns keep every digit', async () => {
  const closes = csvRows(
    (await succeeds(['bars', scratchFile('a.csv', 'date,close\n2021-06-02,110\n2021-06-01,100\n')])).stdout,
  );
  assert.deepEqual(
    closes.map((row) => [row.symbol, row.date, row.log_return]),
    [
      ['a', '2021-06-01', ''],
      ['a', '2021-06-02', Math.log(1.1)],
    ],
  );
  const returns = csvRows(
    (await succeeds(['bars', scratchFile('r.csv', 'date,log_return\n2021-06-02,-0.02\n2021-06-01,0.0123\n')]))
      .stdout,
  );
  assert.deepEqual(
    returns.map((row) => row.log_return),
    [0.0123, -0.02],
  );
  assertClose(returns[1].close, 100 * Math.exp(-0.0077), 1e-12);
});

test('a file that cannot be read stops a command with its name, line and cause', slow(), async () => {
  const daily = (row) => `date,open,high,low,close\n2021-06-01,1,1,1,1\n\n${row}\n`;
  for (const [content, message] of [
    [daily('2021-06-02,1,1,1,abc'), /bad\.csv:4: close "abc" is not a number/],
    [daily('2021-06-02,1,1,1,1,5'), /bad\.csv:4: the row has 6 cells where the header has 5/],
    [daily('2021-06-02,1,1,1'), /bad\.csv:4: the row has 4 cells/],
    [daily('02/06/2021,1,1,1,1'), /bad\.csv:4: date "02\/06\/2021"/],
    [daily('2021-06-01,2,2,2,2'), /bad\.csv:4: the bar of 2021-06-01 differs/],
    [daily('"2021-06-02,1,1,1,1'), /bad\.csv:4: a quote is not closed/],
    ['log_return\n0.01\nNaN\n', /bad\.csv:3: log_return "NaN" is not a number/],
    ['log_return\n0.01\n0,02\n', /bad\.csv:3: the row has 2 cells/],
    ['when,what\n1,2\n', /bad\.csv:1: "when,what" is not a known header; expected/],
    ['date,close,close\n', /bad\.csv:1: two columns are named close/],
    ['', /bad\.csv: it holds no prices/],
    [gzipSync(CSV).subarray(0, 40), /bad\.csv: the gzip data is cut short/],
  ]) {
    const run = await tailwatch(['bars', scratchFile('bad.csv', content)]);
    assert.deepEqual([run.code, run.stdout], [2, '']);
    assert.match(run.stderr, message);
    assert.doesNotMatch(run.stderr, /\n\s+at /);
  }
  assert.match((await tailwatch(['fit', 'nowhere.csv'])).stderr, /nowhere\.csv: there is no such file/);
  assert.match((await tailwatch(['run', scratchFolder()])).stderr, /it is a folder/);
});

test('lines survive any cut between chunks, and an endless one is cut short', async () => {
  // A chunk is 65536 bytes, so this splits a CRLF and then a character.
  const lines = ['a'.repeat(65_535), `${'b'.repeat(65_534)}é`, 'c'.repeat(300_000), 'end'];
  const read = [];
  const options = loadSettings({ overrides: { maxMessageBytes: 100_000 } });
  for await (const batch of readLines(scratchFile('long.txt', lines.join('\r\n')), options))
    read.push(...batch.map(({ text }) => text));
  assert.deepEqual(read, lines.with(2, 'c'.repeat(100_001)));
});

test('a symbol cannot become a spreadsheet formula', async () => {
  const run = await succeeds(['bars', scratchFile('a.csv', 'symbol,date,close\n=1+1,2021-06-01,5\n')]);
  assert.match(run.stdout, /\n'=1\+1,2021-06-01/);
});

test("real trades give pandas's bars", needsData(), async () => {
  const run = await succeeds(['bars', dataPath('ticks/xrpeth_trades.csv.gz')]);
  assert.deepEqual(
    ohlcOf(run.stdout),
    ohlcOf(readFileSync(dataPath('ticks/xrpeth_expected_bars.csv'), 'utf8')),
  );
});
