import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { gzipSync } from 'node:zlib';
import { assertClose } from '../support/assertions.ts';
import { csvRows, dataPath, dateAfter, needsData, slow } from '../support/data.ts';
import { barsAt, barsIn, zipOf } from '../support/reading.ts';

const BARS = [
  ['2024-01-12', 1000.5, 1020.25, 990, 1010],
  ['2024-01-15', 1011, 1031, 1005.5, 1030.75],
  ['2024-01-16', 1030, 1032, 980, 985.5],
];
const barsFor = (symbol) => BARS.map((bar) => [symbol, ...bar]);
const closesFor = (symbol, scale = 1) =>
  BARS.map((bar) => [symbol, bar[0], ...new Array(4).fill(scale * bar[4])]);
const file = (header, row) =>
  `${[header, ...BARS.map(([date, o, h, l, c], i) => row({ date, d: date.slice(8), o, h, l, c, i }))].join('\n')}\n`;
const plain = ({ date, o, h, l, c }) => [date, o, h, l, c].join();
const HEADER = 'date,open,high,low,close';
const PLAIN = file(HEADER, plain);
const local =
  (locale, options = {}) =>
  (price) =>
    price.toLocaleString(locale, { minimumFractionDigits: 2, ...options });
const prices = ({ o, h, l, c }, write, separator) => [o, h, l, c].map(write).join(separator);
const quoted = (write) => (price) => `"${write(price)}"`;
const bytes = (hex, rest) => Buffer.concat([Buffer.from(hex, 'hex'), Buffer.from(rest)]);
const withDates = (write) => file(HEADER, (bar) => plain({ ...bar, date: write(bar) }));

test("each vendor's export holds what pandas reads from it", slow(needsData()), async () => {
  const expectations = csvRows(readFileSync(dataPath('exports/expected.csv'), 'utf8'));
  assert.equal(expectations.length, 14);
  for (const { file, close_sum: closeSum, ...expected } of expectations) {
    const { rows } = await barsAt(dataPath(`exports/${file}`));
    assert.deepEqual([rows.length, rows[0][1], ...rows.at(-1).slice(1)], Object.values(expected), file);
    // The sums are rounded to six decimals.
    assertClose(
      rows.reduce((sum, row) => sum + row[5], 0),
      closeSum,
      0,
      file,
      1e-6,
    );
  }
});

const SAME_BARS = {
  'UTF-16 without a mark': Buffer.from(PLAIN, 'utf16le'),
  'big-endian UTF-16': Buffer.from(`\uFEFF${PLAIN}`, 'utf16le').swap16(),
  'Windows-1252 with euros': Buffer.from(
    file(
      'Datum;Eröffnung;Hoch;Tief;Schluss',
      (bar) => `${bar.d}.01.2024;${prices(bar, (p) => `${local('de')(p)} \x80`, ';')}`,
    ),
    'latin1',
  ),
  // The headers' bytes are those of Python's codecs.
  GBK: bytes('c8d5c6da2cbfaac5cc2cd7eeb8df2cd7eeb5cd2ccad5c5cc', file('', plain)),
  'Shift JIS': bytes('93fa95742c8e6e926c2c8d82926c2c88c0926c2c8f49926c', file('', plain)),
  'Windows-1251': bytes('c4e0f2e02ccef2eaf02e2ccce0eaf12e2ccce8ed2e2cd6e5ede0', file('', plain)),
  'French, with spaces in thousands': file(
    'Date\tOuv.\tPlus Haut\tPlus Bas\tDernier',
    (bar) => `${bar.d} janv. 2024\t${prices(bar, local('fr'), '\t')}`,
  ),
  'Swiss apostrophes': file(
    HEADER.replaceAll(',', ';'),
    (bar) => `${bar.date};${prices(bar, (p) => `CHF ${local('de-CH')(p)}`, ';')}`,
  ),
  'dollars in quotes': file(
    HEADER,
    (bar) =>
      `"Jan ${bar.d}, 2024",${prices(bar, quoted(local('en', { style: 'currency', currency: 'USD' })), ',')}`,
  ),
  'columns aligned with spaces': PLAIN.replaceAll(',', '    '),
  'titles and footnotes': `sep=,\nExported,2024-02-01,3,,\n\n${file('Trade Date,Open Price,High Price,Low Price,Close Price', plain)}Total,1,2,3,4\n"Source: a vendor, as of 02-01-2024"\n`,
  'a row of units': PLAIN.replace('\n', '\n,USD,USD,USD,USD\n'),
  'a close beside the previous close and the last trade': file(
    'Date ,PREV. CLOSE,OPEN,HIGH,LOW,LTP,Close Price,Close %',
    (bar) => `${bar.d}-Jan-2024,7,${bar.o},${bar.h},${bar.l},8,${bar.c},9`,
  ),
  'numbered names': file('timestamp,1. open,2. high,3. low,4. close', plain),
  'single letters': file('v,c,h,l,o,t', ({ date, o, h, l, c }) =>
    [5, c, h, l, o, Date.parse(date) + 5 * 3.6e6].join(),
  ),
  'an unnamed index of dates': file(',Open,High,Low,Close', plain),
  'no header': file('', plain),
  'no header, with a time and a volume': file(
    '',
    (bar) => `202401${bar.d} 000000;${prices(bar, String, ';')};7`,
  ),
  'a volume that is left off': file(`${HEADER},volume`, (bar) => plain(bar) + (bar.i === 1 ? '' : ',5')),
  'a time of loading': `${file(`${HEADER},timestamp`, (bar) => `${plain(bar)},2024-03-01T10:0${bar.i}Z`)}${BARS[2]},2024-03-01T11:00Z\n`,
  'two downloads joined': PLAIN + PLAIN,
  'a zip': zipOf({ 'prices/X.csv': PLAIN }),
  'gzip twice': gzipSync(gzipSync(PLAIN)),
  'month first': withDates(({ d }) => `1/${d}/2024`),
  'day first': withDates(({ d }) => `${d}/01/2024`),
  'two-digit years': withDates(({ d }) => `${d}/01/24`),
  'two-digit years first': withDates(({ d }) => `24.01.${d}`),
  'a short month name': withDates(({ d }) => `${d}-JAN-24`),
  'Spanish dates': withDates(({ d }) => `mar ${d} de enero de 2024`),
  'Chinese dates': withDates(({ d }) => `2024年1月${d}日`),
  'midnight in a zone': withDates(({ date }) => `${date} 00:00:00+09:00`),
  'a twelve-hour clock': withDates(({ d }) => `1/${d}/2024 4:00:00 PM`),
  "a spreadsheet's day numbers": withDates(({ d }) => 45_291 + Number(d)),
  'epoch units that change': withDates(({ date, i }) => `${Date.parse(date)}${'000'.repeat(i)}`),
};

for (const [name, content] of Object.entries(SAME_BARS))
  test(`the same bars come from ${name}`, async () =>
    assert.deepEqual((await barsIn(content)).rows, barsFor('X')));

test('four symbols at like prices are not taken for a bar', async () => {
  const { rows } = await barsIn(
    'date,aapl,msft,spy,gld\n2024-01-02,100,104,102,110\n2024-01-03,101,104,103,111\n',
  );
  assert.deepEqual([...new Set(rows.map(([symbol]) => symbol))], ['aapl', 'gld', 'msft', 'spy']);
});

test('several symbols may be long, a column each, or a set of columns each', async () => {
  const both = [...barsFor('A'), ...barsFor('B')];
  const twice = (bar) => `${plain(bar)},${prices(bar, String, ',')}`;
  const paired = ({ date, o, h, l, c }) => [date, c, c, h, h, l, l, o, o].join();
  for (const [content, expected] of [
    [file(`${HEADER},Name`, (bar) => `${plain(bar)},A\n${plain(bar)},B`), both],
    [file('', (bar) => `A,${plain(bar)}\nB,${plain(bar)}`), both],
    [file('Date,A.Open,A.High,A.Low,A.Close,Open_B,High_B,Low_B,Close_B', twice), both],
    [
      file('Price,Close,Close,High,High,Low,Low,Open,Open\nTicker,A,B,A,B,A,B,A,B\nDate,,,,,,,,', paired),
      both,
    ],
    [file(',Close,,High,,Low,,Open,\n,A,B,A,B,A,B,A,B', paired), both],
    [file('Ticker,A,A,A,A,B,B,B,B\nPrice,Open,High,Low,Close,Open,High,Low,Close', twice), both],
    [
      file('Date,Close,Close\n,A,B', ({ date, c }) => [date, c, 2 * c].join()),
      [...closesFor('A'), ...closesFor('B', 2)],
    ],
    [
      file('Date,HD,LOW', ({ date, c, i }) => [date, i ? c : '', 2 * c].join()),
      [...closesFor('HD').slice(1), ...closesFor('LOW', 2)],
    ],
    [
      file('Date,7203,9984', ({ date, c }) => [date, c, 2 * c].join()),
      [...closesFor('7203'), ...closesFor('9984', 2)],
    ],
  ])
    assert.deepEqual((await barsIn(content)).rows, expected, content);
});

test("a column of another name is not the symbol of a file that has one day's rows once", async () => {
  const named = file(`${HEADER},name,instrument`, (bar) => `${plain(bar)},Acme ${bar.i},ACM`);
  assert.deepEqual((await barsIn(named)).rows, barsFor('X'));
  assert.deepEqual(
    (
      await barsIn(
        file(`${HEADER},symbol`, (bar) => `${plain(bar)},A`),
        { symbol: 'B' },
      )
    ).rows,
    barsFor('A'),
  );
});

const UNCLEAR = {
  'the order of day and month': [
    'date,close\n01/02/2024,5\n01/03/2024,6\n',
    /X\.csv:2: .*--date-order dmy or --date-order mdy/,
    { dateOrder: 'mdy' },
    [
      ['2024-01-02', 5],
      ['2024-01-03', 6],
    ],
  ],
  'dotted dates a month apart': [
    'date,close\n01.02.2024,5\n01.03.2024,6\n',
    /--date-order/,
    { dateOrder: 'dmy' },
    [
      ['2024-02-01', 5],
      ['2024-03-01', 6],
    ],
  ],
  'a comma before three digits': [
    'date;close\n2024-01-02;1,234\n',
    /X\.csv:2: "1,234" may be 1234 or 1.234.*--decimal-mark/,
    { decimalMark: 'comma' },
    [['2024-01-02', 1.234]],
  ],
  'a point before three digits': [
    'Datum;Kurs\n2024-01-02;1.234\n',
    /--decimal-mark/,
    { decimalMark: 'comma' },
    [['2024-01-02', 1234]],
  ],
  'a price that passes 1.000': [
    'date;close\n2024-01-02;987\n2024-01-03;1.002\n',
    /--decimal-mark/,
    { decimalMark: 'comma' },
    [
      ['2024-01-02', 987],
      ['2024-01-03', 1002],
    ],
  ],
  'low, high, open and close without a header': [
    file('', ({ date, o, h, l, c }) => [date, l, h, o, c].join()),
    /no header.*--columns/,
    { columns: 'date,low,high,open,close' },
    BARS.map((bar) => [bar[0], bar[4]]),
  ],
  'close, high, low and open without a header': [
    file('', ({ date, o, h, l, c }) => [date, c, h, l, o].join()),
    /no header.*--columns/,
    { columns: 'date,close,-,-,-' },
    BARS.map((bar) => [bar[0], bar[4]]),
  ],
  'a bar in an unknown language': [
    file('Päivä,Avaus,Ylin,Alin,Päätös', plain),
    /X\.csv:1: .*not a known header.*--columns/,
    { columns: HEADER },
    BARS.map((bar) => [bar[0], bar[4]]),
  ],
  'volumes beside closes': [
    'Date,A,A Volume\n2024-01-02,7,900\n',
    /not a known header/,
    { columns: 'date,A,-' },
    [['2024-01-02', 7]],
  ],
  'a column that is no price': [
    'Date,Volume\n2024-01-02,7\n',
    /not a known header/,
    { columns: 'date,close' },
    [['2024-01-02', 7]],
  ],
  'two closes': [
    'Fecha,Cierre,Cierre\n2024-01-02,7,8\n',
    /two columns are named like "Cierre".*--columns/,
    { columns: 'date,-,close' },
    [['2024-01-02', 8]],
  ],
};

for (const [name, [content, message, settling, expected]] of Object.entries(UNCLEAR)) {
  test(`${name} stops the reading until a flag settles it`, async () => {
    await assert.rejects(barsIn(content), { name: 'InputError', message });
    assert.deepEqual(
      (await barsIn(content, settling)).rows.map((row) => [row[1], row[5]]),
      expected,
    );
  });
}

test('other columns, and later rows, settle what the first rows leave open', async () => {
  const closes = async (content) => (await barsIn(content)).rows.map((row) => row[5]);
  assert.deepEqual(await closes('"Date","Price","Change %"\n"2024-01-02","71,500","0.42%"\n'), [71_500]);
  assert.deepEqual(await closes('<DATE>\t<CLOSE>\t<TICKVOL>\n2024.01.02\t141.025\t46294\n'), [141.025]);
  assert.deepEqual(await closes('date;close\n2024-01-02;1,234\n2024-01-03;1,25\n'), [1.234, 1.25]);
  assert.deepEqual(await closes('date;close\n2024-01-02;1.234\n'), [1.234]);
  assert.deepEqual(await closes('date,close\n2024-01-02,"1,23,456.50"\n'), [123_456.5]);
  // The ticks of the 12th fill several chunks.
  const ticks = `Zeit;Kurs\n${'12/01/2024 10:00:00 UTC;5,5\n'.repeat(6000)}13/01/2024 09:00:00 UTC;5,6\n`;
  assert.deepEqual(
    (await barsIn(ticks)).rows.map((row) => [row[1], row[5]]),
    [
      ['2024-01-12', 5.5],
      ['2024-01-13', 5.6],
    ],
  );
});

test('times before 1973, and nanoseconds that look like a date, keep their unit', async () => {
  const days = ['1969-12-30', '1970-01-02', '1972-06-01', '1974-01-02'];
  for (const perMs of [0.001, 1]) {
    const { rows } = await barsIn(
      `date,close\n${days.map((day) => `${Date.parse(day) * perMs},5\n`).join('')}`,
    );
    assert.deepEqual(
      rows.map((row) => row[1]),
      days,
    );
  }
  const { rows } = await barsIn('time,price\n1801011200000000000,5\n', { futureSeconds: 1e9 });
  assert.equal(rows[0][1], new Date(1_801_011_200_000).toISOString().slice(0, 10));
});

test('a row that is written unlike the others is refused, not read another way', async () => {
  for (const [rows, message] of [
    [
      '13/01/2024,5\n14/01/2024,5\n01/15/2024,5',
      /:4: date "01\/15\/2024" is not a date written DD\/MM\/YYYY/,
    ],
    ['1/13/2024,5\n1/14/2024,5\n02-01-2024,5', /:4: date "02-01-2024"/],
    ['2024-01-02,1.25\n2024-01-03,"1,234"', /:3: close "1,234" is not a number/],
    ['2024-01-02,"1,25"\n2024-01-03,"1,26"\n2024-01-04,1.27', /:4: close "1.27 \(among decimal commas\)"/],
    ['2024-01-02,5\nsome words\n2024-01-03,5', /:3: the row has 1 cells/],
    ['2024-01-02,5\nyesterday,5', /:3: date "yesterday"/],
    ['2024-01-02,5\n2024-01-03,1.2K', /:3: close "1.2K" is not a number/],
    ['2024-01-02 00:00,5\n2024-01-03 00:00,5\n2024-01-03 15:59,6', /:4: the bar of 2024-01-03 differs/],
  ])
    await assert.rejects(barsIn(`date,close\n${rows}\n`), { name: 'InputError', message });
  await assert.rejects(
    barsIn(`${HEADER},volume\n2024-01-02,10,11,9,10,5\n2024-01-03,10,11,9,1`),
    /:3: the row has 5 cells/,
  );
  await assert.rejects(
    barsIn('Zeit,Name,Kurs\n2024-01-02 10:00Z,A,5\n2024-01-02 10:01Z,B,9\n2024-01-02 10:02Z,A,5\n'),
    /"Name" may hold symbols/,
  );
});

test('one line says how the file was read, and counts what was skipped', async () => {
  const { rows, said } = await barsIn(
    [
      'Kurse der Acme AG',
      'Datum;Erster;Hoch;Tief;Schlusskurs;Volumen',
      '17.01.2024;5,5;5,5;5,5;5,5;10',
      '16.01.2024;5,5;5,5;5,5;5,5;0',
      '15.01.2024;null;null;null;null;null',
      '12.01.2024;5;5,4;4;5,5;1.000',
      '12.01.2024;5;5,4;4;5,5;1.000',
    ].join('\r\n'),
  );
  assert.deepEqual(rows, [
    ['X', '2024-01-12', 5, 5.5, 4, 5.5],
    ['X', '2024-01-17', 5.5, 5.5, 5.5, 5.5],
  ]);
  assert.match(
    said,
    /X\.csv: read as daily bars; UTF-8, separated by semicolons; columns date="Datum" open="Erster" .*; dates written DD\.MM\.YYYY; decimal comma; .*sorted by date; skipped 1 line of text, 1 row without prices, 1 filler row, 1 repeated row\n.*1 bars were widened/,
  );
});

test('a flat day without volume stays in a series that never has any', async () => {
  const { rows } = await barsIn(
    'symbol,date,close,volume\nA,2024-01-02,5,9\nA,2024-01-03,5,0\nFX,2024-01-02,5,0\nFX,2024-01-03,5,0\n',
  );
  assert.deepEqual(
    rows.map((row) => row.slice(0, 2).join()),
    ['A,2024-01-02', 'FX,2024-01-02', 'FX,2024-01-03'],
  );
});

test("candles are rolled up into their market's days, in any order", async () => {
  const candles = [
    '2024.01.08,16:00,10,12,9,11',
    '2024.01.08,17:00,11,15,10,14',
    '2024.01.08,23:00,14,14,8,9',
    '2024.01.09,01:00,9,10,7,8',
  ];
  const calendar = [
    ['X', '2024-01-08', 10, 15, 8, 9],
    ['X', '2024-01-09', 9, 10, 7, 8],
  ];
  assert.deepEqual((await barsIn(candles.join('\n'))).rows, calendar);
  const headed = ['date,time,open,high,low,close', ...candles.toReversed()].join('\n');
  assert.deepEqual((await barsIn(headed)).rows, calendar);
  const timeZone = 'America/New_York';
  assert.deepEqual((await barsIn(headed, { market: 'fx', timeZone })).rows, [
    ['X', '2024-01-08', 10, 12, 9, 11],
    ['X', '2024-01-09', 11, 15, 7, 8],
  ]);
  const equity = await barsIn(headed, { market: 'us-equity', timeZone: 'UTC' });
  assert.deepEqual(equity.rows, [['X', '2024-01-08', 10, 15, 9, 14]]);
  assert.match(equity.said, /2 intraday candles rolled up .*skipped 2 candles outside trading hours/);
  await assert.rejects(barsIn(headed, { market: 'fx' }), /:2: .*--time-zone/);
  await assert.rejects(
    barsIn(`${headed}\n2024.01.08,16:00,1,1,1,1`),
    /:6: the candle of .* differs from the one on line 5/,
  );
});

test('a daily row that is stamped on the eve of its day is placed by the market or the zone', async () => {
  const stamped = (time) =>
    `time,open,high,low,close\n${[7, 8, 9].map((d) => `2024-01-0${d}T${time}Z,5,5,5,5\n`).join('')}`;
  const firstDay = async (...args) => (await barsIn(...args)).rows[0][1];
  assert.equal(await firstDay(stamped('22:00'), { market: 'fx' }), '2024-01-08');
  assert.equal(await firstDay(stamped('15:00'), { timeZone: 'Asia/Tokyo' }), '2024-01-08');
  assert.equal(await firstDay(stamped('00:00'), { timeZone: 'America/New_York' }), '2024-01-07');
  assert.match((await barsIn(stamped('22:00'))).said, /late on Sundays.*--market/);
});

test('returns in percent, returns under names of symbols, and weekly rows are pointed out', async () => {
  const returns = (header, row) =>
    `${header}\n${Array.from({ length: 30 }, (_, i) => `${dateAfter('2024-01-01', i)},${row(i % 2 ? 0.25 : -0.5)}\n`).join('')}`;
  const lastReturns = async (...args) =>
    (await barsIn(...args)).events
      .toSorted((a, b) => a.date.localeCompare(b.date))
      .slice(-2)
      .map((bar) => bar.return);
  const percent = returns('date,log_return', String);
  await assert.rejects(barsIn(percent), /look like percentages.*--return-unit percent/);
  assert.deepEqual(await lastReturns(percent, { returnUnit: 'percent' }), [-0.005, 0.0025]);
  assert.deepEqual(await lastReturns(percent, { returnUnit: 'fraction' }), [-0.5, 0.25]);
  const wide = returns('date,gm,ibm', (value) => [value / 10, value / 100]);
  await assert.rejects(barsIn(wide), /too often negative to be prices.*--return-unit/);
  assert.deepEqual(await lastReturns(wide, { returnUnit: 'fraction' }), [0.025, 0.0025]);
  await assert.rejects(barsIn(returns('date,return', String)), /not a known header/);
  const weekly = `date,close\n${[0, 7, 14, 21].map((days) => `${dateAfter('2024-01-01', days)},5\n`).join('')}`;
  assert.match((await barsIn(weekly)).said, /about 7 days apart/);
});

test('what is too large, too deep or no table is refused by name', async () => {
  for (const [content, message] of [
    [gzipSync(Buffer.alloc(20e6, '\n')), /over 200 times its size \(maxUnpackRatio\)/],
    [gzipSync(Buffer.alloc(5e6, 'x')), /:1: the line is over maxMessageBytes/],
    [gzipSync(gzipSync(gzipSync(PLAIN))), /packed more than 2 times/],
    [zipOf({ 'a.csv': PLAIN, 'b.csv': PLAIN }), /a zip of 2 files/],
    [zipOf({ 'a.csv': PLAIN }).subarray(0, 60), /damaged or cut short/],
    [bytes('d0cf11e0a1b11ae1', ''), /old or password-protected Excel file/],
    ['x,'.repeat(30_000), /over 20000 columns/],
  ])
    await assert.rejects(barsIn(content), { name: 'InputError', message });
});

test('a column that only sounds like the price is not taken for it', async () => {
  for (const header of [
    'Date,Unit Price,Value',
    'Date,CloseP,Value (mn)',
    'Date,Last,Close (Prev)',
    'Date,NAV per Share,Shares Outstanding',
  ]) {
    const { rows } = await barsIn(file(header, ({ date, c, i }) => [date, c, 5e4 + i].join()));
    assert.deepEqual(
      rows.map((row) => row.slice(1)),
      closesFor('').map((row) => row.slice(1)),
      header,
    );
  }
  await assert.rejects(
    barsIn(file('Date,Kursas,Value', ({ date, c, i }) => [date, c, 5e4 + i].join())),
    /may be in "Value" or in "Kursas"/,
  );
  await assert.rejects(barsIn(file('time,mid_o,mid_h,mid_l,mid_c', plain)), /not a known header/);
});
