import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { createLog } from '#src/runtime/log.js';
import { givenPositions } from '#src/sources/positions.js';
import { loadSettings } from '#src/settings/load.js';
import { assertClose } from '../support/assertions.ts';
import { correlatedBars } from '../support/books.ts';
import {
  barsCsv,
  csvRows,
  dataPath,
  jsonLines,
  needsData,
  readBars,
  scratchFile,
  scratchFolder,
  slow,
} from '../support/data.ts';
import { barMessages, history, ofType } from '../support/engine.ts';
import { parseLines, succeeds } from '../support/process.ts';

const bars = correlatedBars(['X', 'Y'], 361);
const files = Object.entries(bars).map(([symbol, own]) => scratchFile(`${symbol}.csv`, barsCsv(own)));
const positions = scratchFile('positions.csv', 'book,symbol,value\nA,X,1000\nA,Y,-400\n');
const FLAGS = ['--model', 'riskmetrics', '--window', '250', '--level', '0.95', '--positions', positions];

function read(text, overrides = {}) {
  const settings = loadSettings({
    overrides: { logLevel: 'silent', positions: text && scratchFile('p.csv', text), ...overrides },
  });
  return givenPositions(settings, { ...settings, log: createLog(settings) });
}

test('positions are read as people save them, from the file and the settings', async () => {
  const books = [{ name: 'B', positions: [{ symbol: 'Z', quantity: 2 }] }];
  assert.deepEqual(
    await read('\uFEFFSymbol;Book;Value;Quantity\r\nX;A;-1.250,50;\r\n\r\n007;A;;3\r\n', { books }),
    [
      { book: 'B', symbol: 'Z', amount: { quantity: 2 } },
      { book: 'A', symbol: 'X', amount: { value: -1250.5 } },
      { book: 'A', symbol: '007', amount: { quantity: 3 } },
    ],
  );
});

test('positions that are unclear are refused, with their place', async () => {
  for (const [text, message, overrides] of [
    ['book,symbol,value\nA,X,1\nA,X,2\n', /p\.csv:3: A already holds X \(.*p\.csv:2\)/],
    ['book,symbol,value\nA,X,much\n', /p\.csv:2: .*"much"/],
    ['book,symbol,value\nA,X,\n', /p\.csv:2: a position needs a value or a quantity/],
    ['book,symbol,value,quantity\nA,X,1,2\n', /not both/],
    ['book,symbol,value\n,X,1\n', /book is missing/],
    ['book,symbol,weight\nA,X,1\n', /needs the columns book, symbol, and value or quantity/],
    ['book,symbol,value\n', /holds no positions/],
    ['book,symbol,value\nA,X,1\n', /books: a has no positions/, { books: [{ name: 'a', varLimit: 1 }] }],
    ['book,symbol,value\nA,X,1\n', /not from both/, { positionsTopic: 'positions' }],
  ])
    await assert.rejects(read(text, overrides), message);
});

test(
  'a backtest scores the forecasts that a resumed run makes, on the profit that the prices give',
  slow(),
  async () => {
    const [forecasts, state] = [join(scratchFolder(), 'forecasts.csv'), scratchFolder()];
    const backtest = await succeeds(
      ['backtest', ...files, ...FLAGS, '--horizon', '5', '--json', '--forecasts', forecasts],
      { env: { TAILWATCH_HORIZON_PATHS: '1000' } },
    );
    const { results, books } = JSON.parse(backtest.stdout);
    const [daily, weekly] = results.filter(({ book }) => book);
    assert.deepEqual(
      [daily.book, daily.side, daily.days, 'symbol' in daily, daily.coverage],
      ['A', 'loss', 110, false, { least: 1, mean: 1 }],
    );
    assert.deepEqual([weekly.horizon, weekly.days], [5, 22]);
    assert.deepEqual(Object.keys(daily.tests), Object.keys(results[0].tests));
    assert.deepEqual(
      books[0].positions.map(({ symbol }) => symbol),
      ['X', 'Y'],
    );

    const rows = csvRows(readFileSync(forecasts, 'utf8')).filter(({ book }) => book === 'A');
    const profit = (from, to) =>
      1000 * (bars.X[to].close / bars.X[from].close - 1) - 400 * (bars.Y[to].close / bars.Y[from].close - 1);
    rows.forEach((row, i) => assertClose(row.return, profit(250 + i, 251 + i), 1e-6));
    assertClose(rows[4].horizon_return, profit(250, 255), 1e-9);
    assert.equal(daily.exceedances, rows.filter((row) => -row.return > row.var).length);

    const messages = (from, to) =>
      Object.entries(bars).flatMap(([symbol, own]) => barMessages(own.slice(from, to), symbol));
    const past = Object.entries(bars).map(([symbol, own]) => history(own.slice(0, 251), symbol));
    for (const input of [[...past, ...messages(251, 300).slice(0, -9)], messages(280, 361)])
      await succeeds(['run', ...FLAGS, '--state', state, '--keep-open', '--monitored-days', '0'], {
        input: jsonLines(input),
      });
    const stored = parseLines((await succeeds(['export', '--state', state])).stdout).filter(
      ({ book }) => book,
    );
    assert.deepEqual(
      ofType(stored, 'outcome').map(({ date, profit, risk }) => [date, profit, risk[0].var]),
      rows.map((row) => [row.date, row.return, row.var]),
    );
  },
);

test('the table names what a book leaves out', slow(), async () => {
  const { stdout, stderr } = await succeeds(['backtest', files[0], ...FLAGS]);
  assert.match(stderr, /the book A holds Y, which is in none of the files/);
  assert.match(
    stdout,
    /Book A: 110 days[^]*On 110 of the days only a part of the book was covered, as little as 71.4%/,
  );
  assert.match(stdout, /Y +-400.00 +left out: no-forecast/);
});

test(
  'a long-short book of ten real series keeps its 99% VaR from 2008 to 2020',
  slow(needsData()),
  async () => {
    const values = {
      spy: 3,
      aapl: 1,
      ibm: -1,
      asml: 1,
      iwm: -2,
      tlt: 2,
      dax: 1,
      nikkei225: -1,
      gold: 1,
      eurusd: -2,
    };
    const paths = Object.keys(values).map((symbol) => {
      const own = readBars(dataPath(`panel/${symbol}.csv`)).filter(({ date }) => date <= '2020-12-31');
      return scratchFile(
        `${symbol}.csv`,
        barsCsv(own.slice(Math.max(0, own.findIndex(({ date }) => date >= '2008') - 1001))),
      );
    });
    const held = scratchFile(
      'ten.csv',
      `book,symbol,value\n${Object.entries(values)
        .map(([symbol, value]) => `ten,${symbol},${value}e6\n`)
        .join('')}`,
    );
    const { stdout } = await succeeds([
      'backtest',
      ...paths,
      '--positions',
      held,
      '--model',
      'gjr:t:mle',
      '--level',
      '0.99',
      '--refit-every',
      '60',
      '--json',
    ]);
    const { days, exceedances } = JSON.parse(stdout).results.find(({ book }) => book);
    assert.ok(days > 3300, `${days} days`);
    assert.ok(exceedances / days >= 0.007 && exceedances / days <= 0.014, `${exceedances} in ${days} days`);
  },
);
