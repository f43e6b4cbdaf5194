import assert from 'node:assert/strict';
import { test } from 'node:test';
import { gzipSync } from 'node:zlib';
import { barsIn, zipOf } from '../support/reading.ts';

const TEXTS = ['<t>Date</t>', '<r><t>Clo</t></r><r><t>se</t></r><rPh><t>ignored</t></rPh>', '<t>1.234,5</t>'];
const HEADER = '<row r="2"><c r="B2" t="s"><v>0</v></c><c r="D2" t="s"><v>1</v></c></row>';
const row = (line, date, close) =>
  `<row r="${line}"><c r="B${line}" ${date}</c><c r="D${line}" ${close}</c></row>`;
/** In Excel, 45293 is 2 January 2024. */
const PRICES =
  HEADER +
  row(3, 's="1"><v>45293</v>', 's="3"><v>1.234</v>') +
  row(5, 's="2"><v>45294</v>', '><f>D3*2</f><v>2.468</v>');

function workbook(sheets, properties = '') {
  const names = Object.keys(sheets);
  const each = (write) => names.map(write).join('');
  return zipOf({
    'xl/workbook.xml': `<workbook xmlns:r="r"><workbookPr ${properties}/><sheets>${each((name, i) => `<sheet name="${name}" r:id="id${i}" ${name === 'Old' ? 'state="hidden"' : ''}/>`)}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${each((_, i) => `<Relationship Id="id${i}" Target="${i % 2 ? '/xl/' : ''}worksheets/${i}.xml"/>`)}</Relationships>`,
    'xl/sharedStrings.xml': `<sst>${TEXTS.map((text) => `<si>${text}</si>`).join('')}</sst>`,
    'xl/styles.xml':
      '<styleSheet><numFmts><numFmt numFmtId="164" formatCode="dd/mm/yy"/><numFmt numFmtId="165" formatCode="[Red]0.00 &quot;USD&quot;"/></numFmts>' +
      '<cellStyleXfs><xf numFmtId="14"/></cellStyleXfs><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="164"/><xf numFmtId="165"/></cellXfs></styleSheet>',
    ...Object.fromEntries(
      names.map((name, i) => [
        `xl/worksheets/${i}.xml`,
        `<worksheet><sheetData>${sheets[name]}</sheetData></worksheet>`,
      ]),
    ),
  });
}

const closes = async (content, settings = {}) =>
  (await barsIn(content, settings, 'ACME.xlsx')).rows.map((bar) => [bar[0], bar[1], bar[5]]);
const EXPECTED = [
  ['ACME', '2024-01-02', 1.234],
  ['ACME', '2024-01-03', 2.468],
];

test('dates show in their style, formulas give their last value, and empty cells keep their places', async () => {
  assert.deepEqual(await closes(workbook({ Prices: PRICES })), EXPECTED);
  assert.deepEqual(await closes(gzipSync(workbook({ Prices: PRICES }))), EXPECTED);
  const from1904 = PRICES.replace('45293', '43831').replace('45294', '43832');
  assert.deepEqual(await closes(workbook({ Prices: from1904 }, 'date1904="1"')), EXPECTED);
});

test('cells that hold text are read like those of a CSV', async () => {
  const texts = HEADER + row(3, 't="inlineStr"><is><t>13.01.2024</t></is>', 't="s"><v>2</v>');
  const missing = row(4, 't="str"><v>14.01.2024</v>', 't="e"><v>#N/A</v>');
  assert.deepEqual(await closes(workbook({ Prices: texts + missing })), [['ACME', '2024-01-13', 1234.5]]);
});

test('the sheet with figures is read, and of two the user must choose', async () => {
  assert.deepEqual(await closes(workbook({ Notes: HEADER, Old: PRICES, Prices: PRICES })), EXPECTED);
  const two = workbook({ A: PRICES.replace('1.234', '9'), B: PRICES });
  await assert.rejects(closes(two), /"A", "B" all hold figures; choose one with --sheet/);
  await assert.rejects(closes(two, { sheet: 'C' }), /no sheet "C"; choose from "A", "B"/);
  assert.deepEqual(await closes(two, { sheet: 'B' }), EXPECTED);
});

test('a bad cell is named by its row, and a workbook past the limits is refused', async () => {
  for (const [rows, message, settings] of [
    [PRICES + row(9, 's="1"><v>45295</v>', 't="e"><v>#DIV/0!</v>'), /ACME\.xlsx:9: close "#DIV\/0!"/],
    [PRICES + ' '.repeat(5000), /over 4000 bytes \(maxWorkbookBytes\)/, { maxWorkbookBytes: 4000 }],
    ['<a>'.repeat(200), /nested over 100 deep/],
    ['<row r="999999999"/>', /damaged after row 0/],
    ['<row><c r="ZZZZZZ1"/></row>', /damaged in row 1/],
    ['<row>&entity;</row>', /the workbook is damaged/],
  ])
    await assert.rejects(closes(workbook({ Prices: rows }), settings), { name: 'InputError', message });
});
