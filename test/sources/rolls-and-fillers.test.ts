import assert from 'node:assert/strict';
import { test } from 'node:test';
import { readDailyFile } from '#pipelines/daily.js';
import { scratchFile } from '../support/data.ts';
import { barsIn, reading } from '../support/reading.ts';

const csv = (text) => text.replace(/^\s+/gm, '');
const ratios = ({ events }) => events.slice(1).map((bar) => Math.exp(bar.return).toFixed(9));
const expected = (...values) => values.map((ratio) => ratio.toFixed(9));

for (const [layout, text] of Object.entries({
  'a pair of columns for the next contract': `
    date,close,expiry,next_close,next_expiry
    2023-06-05,100,2023-09,103,2023-12
    2023-06-06,101,2023-09,104,2023-12
    2023-06-07,105,2023-12,107,2024-03`,
  'numbered pairs, with gaps': `
    Date,Settle,Delivery Month,Settle 2,Delivery Month 2
    2023-06-05,100,202309,,
    2023-06-06,101,202309,104,202312.0
    2023-06-07,105,202312,,`,
  'further rows on the day before': `
    date,contract,close
    2023-06-05,ESU3,100
    2023-06-06,ESZ3,104
    2023-06-06,ESU3,101
    2023-06-06,ESH4,106
    2023-06-07,ESH4,108
    2023-06-07,ESZ3,105`,
  'a row for each contract, newest first': `
    Trade Date,Symbol,Expiration Date,Close
    2023-06-07,ES,2024-03-15,108
    2023-06-07,ES,2023-12-15,105
    2023-06-06,ES,2024-03-15,106
    2023-06-06,ES,2023-12-15,104
    2023-06-06,ES,2023-09-15,101
    2023-06-05,ES,2023-12-15,103
    2023-06-05,ES,2023-09-15,100`,
  "the contract's own previous close": `
    date,contract,close,prev_close
    2023-06-05,U23,100,99
    2023-06-06,U23,101,100
    2023-06-07,Z23,105,104`,
  'prices within the day': `
    DATETIME,PRICE,PRICE_CONTRACT,FORWARD,FORWARD_CONTRACT
    2023-06-05T23:00:00Z,100,20230900,103,20231200
    2023-06-06T15:00:00Z,100.5,20230900,103.5,20231200
    2023-06-06T23:00:00Z,101,20230900,104,20231200
    2023-06-07T15:00:00Z,101.5,20230900,104.5,20231200
    2023-06-07T23:00:00Z,105,20231200,107,20240300`,
})) {
  test(`a roll's return is the new contract's, from ${layout}`, async () => {
    const read = await barsIn(csv(text));
    assert.deepEqual(ratios(read), expected(101 / 100, 105 / 104));
    assert.deepEqual(read.rows.at(-1).slice(2), [105, 105, 105, 105]);
    assert.match(read.said, /1 change of contract kept out of the returns/);
    // What `backtest`, `--history` and `feed` read.
    const options = reading();
    const { series } = await readDailyFile(scratchFile('X.csv', csv(text)), options, options);
    assert.equal(series[0].bars.at(-1).logReturn, Math.log(105 / 104));
  });
}

test('a roll without a previous price is warned of, in bars and in ticks', async () => {
  for (const text of [
    'date,close,Contract Month\n2023-06-06,101,Sep 23\n2023-06-07,105,Dec 23\n',
    'time,price,contract\n2023-06-06T22:00Z,101,Sep 23\n2023-06-06T23:00Z,101,Sep 23\n2023-06-07T01:00Z,102,Dec 23\n',
  ])
    assert.match((await barsIn(text)).said, /changes from Sep 23 to Dec 23 on 2023-06-07/);
});

test('figures about contracts are no contracts, and different products are no series', async () => {
  const figures = 'date,close,Days to Expiry,No. of Contracts\n2023-06-06,101,9,70\n2023-06-07,105,8,80\n';
  assert.doesNotMatch((await barsIn(figures)).said, /contract/);
  for (const name of ['Delivery %', 'Maturity'])
    assert.doesNotMatch(
      (await barsIn(`date,close,${name}\n2023-06-06,101,9.51\n2023-06-07,105,9.5\n`)).said,
      /contract/,
    );
  for (const text of [
    'date,contract,close\n2023-06-06,Gold,1900\n2023-06-06,Corn,600\n',
    'date,contract,close\n2023-06-06,ESM23,4200\n2023-06-06,NQM23,14000\n',
    'date,contract,close\n2023-06-06,IF2306,3800\n2023-06-06,IH2306,2500\n',
    'date,contract,close\n2023-06-06,ESM3,4200\n2023-06-06,ESM3-ESU3,43\n',
    'date,product,expiry,close\n2023-06-06,CL,2023-06-20,70\n2023-06-06,NG,2023-06-28,2.5\n',
  ])
    await assert.rejects(barsIn(text), /differs from the one already received/, text);
});

test('the contracts of one product are one series, however they are written', async () => {
  for (const [near, far] of [
    ['Sep 23', 'Dec 23'],
    ['rb2310', 'rb2401'],
    ['BTC-29SEP23', 'BTC-29DEC23'],
    ['NIFTY23JUNFUT', 'NIFTY23JULFUT'],
    ['clq2023', 'clu2023'],
  ]) {
    const text = `date,contract,close\n2023-06-06,${near},101\n2023-06-06,${far},104\n2023-06-07,${far},105\n`;
    assert.deepEqual(ratios(await barsIn(text)), expected(105 / 104), near);
  }
});

test("a column of any name holds contracts if it has their codes, or months that are not its rows' own", async () => {
  const said = async (name, old, next) =>
    (await barsIn(`date,${name},close\n2023-05-31,${old},70\n2023-06-01,${next},73\n`)).said;
  assert.match(await said('Month', 'Jul 23', 'Aug 23'), /changes from Jul 23 to Aug 23/);
  assert.match(await said('Held', 'CLN23', 'CLQ23'), /changes from CLN23 to CLQ23/);
  assert.doesNotMatch(await said('Month', 'May 23', 'Jun 23'), /contract/);
  assert.doesNotMatch(await said('Next Earnings', 'May 31', 'Aug 30'), /contract/);
  assert.doesNotMatch(await said('Quarter', 'Q1', 'Q2'), /contract/);
});

test("the candle that holds the closing auction gives its day's close, in either order", async () => {
  const candles = [
    ['08:00', 10, 100],
    ['16:29', 10.1, 100],
    ['16:35', 10.2, 9000],
    ['16:44', 9.9, 50],
    ['17:00', 9.8, 20_000],
  ].map(
    ([clock, price, volume]) => `2023-08-14T${clock}:00+01:00,${price},${price},${price},${price},${volume}`,
  );
  for (const lines of [candles, candles.toReversed()]) {
    const { rows, said } = await barsIn(['time,open,high,low,close,volume', ...lines].join('\n'), {
      market: 'london',
    });
    assert.deepEqual(
      rows.map((row) => row.slice(1)),
      [['2023-08-14', 10, 10.2, 10, 10.2]],
    );
    assert.match(said, /2 candles outside trading hours/);
  }
});

test('a stub in a file of daily quotes is no close', async () => {
  const { rows } = await barsIn(
    csv(`date,bid,ask
      2023-03-09,100.5,101.5
      2023-03-08,85,100.25
      2023-03-07,100,100.25
      2023-03-06,99.75,100.25`),
  );
  assert.deepEqual(
    rows.map((row) => row.at(-1)),
    [100, 100.125, 101],
  );
});

/** Four weeks from Monday 2023-01-09. `moves` is asked with the day's index. */
function weeks(moves, row = (price) => price, header = 'date,close') {
  let price = 100;
  const rows = Array.from({ length: 28 }, (_, i) => {
    price += moves(i) ? 0.5 : 0;
    return `${new Date(Date.UTC(2023, 0, 9 + i)).toISOString().slice(0, 10)},${row(price)}`;
  });
  return [header, ...rows].join('\n');
}

test('flat weekend rows of a weekday series are left out without a market, and counted', async () => {
  const copied = (price) => `${price - 0.2},${price + 0.1},${price - 0.3},${price}`;
  for (const text of [
    weeks((i) => i % 7 < 5),
    weeks((i) => i % 7 < 5, copied, 'date,open,high,low,close'),
    weeks((i) => i % 7 !== 4 && i % 7 !== 5),
  ]) {
    const { rows, said } = await barsIn(text);
    assert.equal(rows.length, 20);
    assert.match(said, /skipped 8 flat rows on days when the market is shut/);
  }
});

test("a holiday's flat row needs the market, and a trading day's stays", async () => {
  // The 16th is a holiday, and the 18th is not.
  const text = weeks((i) => i % 7 < 5 && i !== 7 && i !== 9);
  assert.equal((await barsIn(text)).rows.length, 20);
  const dates = (await barsIn(text, { market: 'us-equity' })).rows.map(([, date]) => date);
  assert.deepEqual(dates.slice(4, 7), ['2023-01-13', '2023-01-17', '2023-01-18']);
});

test("a seven-day series' flat days stay, and so do moves on shut days and undated returns of zero", async () => {
  assert.equal((await barsIn(weeks((i) => i !== 5 && i !== 6 && i !== 12))).rows.length, 28);
  assert.equal((await barsIn(weeks(() => false))).rows.length, 28);
  assert.equal(
    (
      await barsIn(
        weeks(() => true),
        { market: 'us-equity' },
      )
    ).rows.length,
    28,
  );
  const returns = `log_return\n${'0.01\n0\n'.repeat(7)}`;
  assert.equal((await barsIn(returns, { market: 'us-equity' })).rows.length, 14);
});
