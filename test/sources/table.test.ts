import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { test } from 'node:test';
import { crc32 } from 'node:zlib';
import { csvText } from '#src/present/terminal/csv-output.js';
import { readEnvelopes } from '#src/sources/files/envelopes.js';
import { readFiguresFile } from '#src/sources/files/risk-figures.js';
import { readTable } from '#src/sources/files/csv/table.js';
import { skipCommitted } from '#src/store/resume.js';
import { seal } from '#src/store/sealed-record.js';
import { scratchFile } from '../support/data.ts';
import { reading } from '../support/reading.ts';

const SHAPE = { needed: ['book', 'symbol'], optional: ['value', 'quantity'], expected: 'book,symbol,value' };
const tableOf = (content) => readTable(scratchFile('p.csv', content), SHAPE, reading());

test('a table gives its rows by name with their lines, and reads numbers by the whole column', async () => {
  const table = await tableOf(
    Buffer.from('Positions\n\nBook;Symbol;Value\nZürich;A;1.000\n;;\nb;B;(2.500,75 \x80)\n', 'latin1'),
  );
  const { read } = table.numbers('value');
  assert.deepEqual(table.names, ['book', 'symbol', 'value']);
  assert.deepEqual(
    table.rows.map(({ line, cells }) => [line, cells.book, read(cells.value)]),
    [
      [4, 'Zürich', 1000],
      [6, 'b', -2500.75],
    ],
  );
  const unclear = await tableOf('book;symbol;value\na;A;1.000\n');
  assert.throws(() => unclear.numbers('value'), {
    name: 'InputError',
    message: /p\.csv:2: .*--decimal-mark/,
  });
  await assert.rejects(
    tableOf('book,value\n'),
    /p\.csv:1: the header "book,value" has no symbol; expected book,symbol,value/,
  );
});

test("`evaluate` reads a desk's own spelling of dates and numbers", async () => {
  const options = reading();
  const path = scratchFile(
    'desk.csv',
    Buffer.from(
      '\uFEFFDatum\tReturn\tVaR\r\n12.01.2024\t-0,015\t0,02\r\n15.01.2024\t1E-3\t0,021\r\n',
      'utf16le',
    ),
  );
  const { figures, days } = await readFiguresFile(path, options);
  assert.deepEqual(
    [figures.returns, figures.var, days[0] * 86_400_000],
    [[-0.015, 0.001], [0.02, 0.021], Date.parse('2024-01-12')],
  );
  assert.match(options.said[0], /UTF-16LE, separated by tabs; dates written DD\.MM\.YYYY; decimal comma/);
  await assert.rejects(
    readFiguresFile(scratchFile('d.csv', 'date,return,var\n01/02/2024,0.01,0.02\n'), options),
    /--date-order/,
  );
});

test('no text that is written to CSV begins a formula, wherever a spreadsheet splits it', () => {
  assert.equal(
    csvText([[' =1', '@a', '＝1', 'a;=1', 'a\t-1', 'BRK-B', -1]]),
    "' =1,'@a,'＝1,a;'=1,a\t'-1,BRK-B,-1\n",
  );
});

test('stored resume marks count every row by its bytes as UTF-8, skipped or not', async () => {
  const rows = ['2024-01-02,5,9,Société', '2024-01-03,null,null,x', '2024-01-04,5,0,x', '2024-01-05,6,9,x'];
  const known = rows.slice(0, 3).map((row) => Buffer.from(row, 'latin1').toString());
  const key = `input:${createHash('sha256').update(`X,${known[0]}`).digest('hex')}`;
  const stored = new Map([
    [
      key,
      seal(
        key,
        [1, 2, 3].map((count) => [count, crc32(`${known.slice(0, count).join('\n')}\n`)]),
      ),
    ],
  ]);
  const options = reading();
  const path = scratchFile('X.csv', Buffer.from(['date,close,volume,note', ...rows].join('\n'), 'latin1'));
  const fresh = [];
  for await (const { envelopes } of skipCommitted(readEnvelopes(path, options), stored, options.log))
    fresh.push(...envelopes);
  assert.deepEqual(
    fresh.map(({ text }) => text),
    [rows[3]],
  );
  assert.match(options.said.at(-1), /resuming after the 3 records/);
});
