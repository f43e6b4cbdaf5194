// The parts of an .xlsx file that say which sheets there are, and what their cells mean.
import { posix } from 'node:path';
import type { Readable } from 'node:stream';
import { isCellText, readWorksheet, type CellContext, type Worksheet } from './worksheet.js';
import { visitXml } from './xml.js';

export const WORKBOOK_PART = 'xl/workbook.xml';

type OpenPart = (name: string) => Promise<Readable | undefined>;

interface SheetEntry {
  readonly name: string;
  readonly part: string;
  readonly isHidden: boolean;
}

/** The built-in number formats that show a date or time, East Asian ones included. */
const DATE_FORMAT_IDS = [
  [14, 22],
  [27, 36],
  [45, 47],
  [50, 58],
];

async function readIndex(open: OpenPart): Promise<{ sheets: SheetEntry[]; countsFrom1904: boolean }> {
  const parts = new Map<string | undefined, string>();
  await visitXml(await open('xl/_rels/workbook.xml.rels'), {
    open: (_, { Id, Target = '' }) => parts.set(Id, posix.resolve('/xl', Target).slice(1)),
  });
  const sheets: SheetEntry[] = [];
  let countsFrom1904 = false;
  await visitXml(await open(WORKBOOK_PART), {
    open(element, attributes) {
      const { name = '', state = 'visible', date1904 } = attributes;
      if (element === 'workbookPr') countsFrom1904 ||= date1904 === '1' || date1904 === 'true';
      if (element !== 'sheet') return;
      const id = Object.entries(attributes).find(([key]) => key.endsWith(':id'))?.[1];
      sheets.push({ name, part: parts.get(id) ?? '', isHidden: state !== 'visible' });
    },
  });
  return { sheets, countsFrom1904 };
}

async function readSharedTexts(open: OpenPart): Promise<string[]> {
  const texts: string[] = [];
  await visitXml(await open('xl/sharedStrings.xml'), {
    open: (name) => name === 'si' && texts.push(''),
    text(text, within) {
      if (isCellText(within)) texts[texts.length - 1] += text;
    },
  });
  return texts;
}

/** For each style, whether it shows a number as a date or time. Nothing else tells a date from a number. */
async function readDateStyles(open: OpenPart): Promise<boolean[]> {
  const codes = new Map<number, string>();
  const styles: boolean[] = [];
  await visitXml(await open('xl/styles.xml'), {
    open(name, { numFmtId, formatCode = '' }, within) {
      const id = Number(numFmtId);
      if (name === 'numFmt' && within.at(-1) === 'numFmts') codes.set(id, formatCode.slice(0, 255));
      if (name !== 'xf' || within.at(-1) !== 'cellXfs') return;
      const code = codes.get(id)?.replace(/"[^"]*"|\[[^\]]*\]|[\\_*]./g, '');
      const isBuiltInDate = DATE_FORMAT_IDS.some(([first, last]) => id >= first && id <= last);
      styles.push(code === undefined ? isBuiltInDate : /[dmyhs]/i.test(code));
    },
  });
  return styles;
}

/** The sheet of this name, or else the only one that holds figures. */
export async function sheetAsCsv(wanted: string, open: OpenPart): Promise<{ name: string; csv: string[] }> {
  const { sheets, countsFrom1904 } = await readIndex(open);
  const listed = (some: readonly { name: string }[]): string =>
    some.map(({ name }) => JSON.stringify(name)).join(', ');
  const candidates = sheets.filter(({ name, isHidden }) => (wanted === '' ? !isHidden : name === wanted));
  if (candidates.length === 0)
    throw new Error(`it has no sheet ${JSON.stringify(wanted)}; choose from ${listed(sheets)} with --sheet`);

  const context: CellContext = {
    sharedTexts: await readSharedTexts(open),
    dateStyles: await readDateStyles(open),
    countsFrom1904,
  };
  const read: (Worksheet & { name: string })[] = [];
  for (const { name, part } of candidates)
    read.push({ name, ...(await readWorksheet(await open(part), context)) });
  const tables = read.filter(({ rowsWithFigures }) => rowsWithFigures > 1);
  if (tables.length > 1)
    throw new Error(`the sheets ${listed(tables)} all hold figures; choose one with --sheet`);
  return tables.at(0) ?? read.find(({ rowsWithFigures }) => rowsWithFigures > 0) ?? read[0];
}
