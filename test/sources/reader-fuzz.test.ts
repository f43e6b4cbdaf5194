import assert from 'node:assert/strict';
import { test } from 'node:test';
import { slow } from '../support/data.ts';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { DateTime } from 'luxon';
import { envelopesIn, reading, zipOf } from '../support/reading.ts';

const SEED = 20_240_112;
const HEADERS = [
  ['date', 'open', 'high', 'low', 'close'],
  ['<DATE>', '<OPEN>', '<HIGH>', '<LOW>', '<CLOSE>'],
  ['Datum', 'Eröffnung', 'Hoch', 'Tief', 'Schlusskurs'],
  ['Fecha', 'Apertura', 'Máximo', 'Mínimo', 'Último'],
];
const DATE_FORMATS = [
  'yyyy-MM-dd',
  'yyyyMMdd',
  'd/M/yyyy',
  'MM/dd/yyyy',
  'dd.MM.yyyy',
  'dd/MM/yy',
  'M/d/yy',
  'dd-MMM-yy',
  'MMMM d, yyyy',
  'X',
  'x',
];
const ENCODERS = [
  (text) => Buffer.from(text),
  (text) => Buffer.from(`\uFEFF${text}`, 'utf16le'),
  (text) => Buffer.from(text.replaceAll('\u202f', '\xa0').replaceAll('’', "'"), 'latin1'),
  (text) => gzipSync(text),
  (text) => zipOf({ 'X.csv': text }),
];

const files = fc.record({
  firstDay: fc.integer({ min: 4000, max: 19_000 }),
  moves: fc.array(fc.integer({ min: -30, max: 30 }), { minLength: 1, maxLength: 25 }),
  level: fc.constantFrom(900, 1234, 99_000, 250_000),
  decimals: fc.integer({ min: 0, max: 4 }),
  header: fc.constantFrom(...HEADERS),
  order: fc.shuffledSubarray([0, 1, 2, 3, 4], { minLength: 5 }),
  dateFormat: fc.constantFrom(...DATE_FORMATS),
  locale: fc.constantFrom('en', 'de', 'fr', 'de-CH', 'en-IN'),
  useGrouping: fc.boolean(),
  separator: fc.constantFrom(',', ';', '\t', '|'),
  lineEnd: fc.constantFrom('\n', '\r\n', '\r'),
  title: fc.constantFrom([], ['Prices of Acme, Inc.', '']),
  isNewestFirst: fc.boolean(),
  encode: fc.constantFrom(...ENCODERS),
});

/** The bars, and a file of them as Luxon and Intl write it. */
function written(file) {
  const { decimals, separator, useGrouping, locale } = file;
  let units = file.level;
  const bars = file.moves.map((move, i) => {
    const [open, close] = [units, (units += move)];
    const prices = [open, Math.max(open, close) + 3, Math.min(open, close) - 2, close];
    return [file.firstDay + i, ...prices.map((price) => price / 10 ** decimals)];
  });
  const numbers = new Intl.NumberFormat(locale, { minimumFractionDigits: decimals, useGrouping });
  const dateOf = (day) =>
    DateTime.fromMillis(day * 86_400_000, { zone: 'utc', locale: 'en' }).toFormat(file.dateFormat);
  const rows = bars.map(([day, ...prices]) => [dateOf(day), ...prices.map(numbers.format)]);
  const lines = [file.header, ...(file.isNewestFirst ? rows.toReversed() : rows)].map((cells) =>
    file.order
      .map((column) => (cells[column].includes(separator) ? `"${cells[column]}"` : cells[column]))
      .join(separator),
  );
  const isPointInThousands = decimals === 0 && locale === 'de' && useGrouping;
  return { bars, isPointInThousands, bytes: file.encode([...file.title, ...lines].join(file.lineEnd)) };
}

test(
  'however a file is written, it is read rightly or refused with the flag that settles it',
  slow(),
  async () => {
    const outcomes = { read: 0, refused: 0 };
    await fc.assert(
      fc.asyncProperty(files, async (file) => {
        const { bars, bytes, isPointInThousands } = written(file);
        // There 1.234 is read with a decimal point, as the manual says.
        fc.pre(!(isPointInThousands && (file.header === HEADERS[0] || file.separator === ',')));
        const envelopes = await envelopesIn(bytes, reading()).catch((error) =>
          assert.match(error.message, /--date-order|--decimal-mark/),
        );
        outcomes[envelopes ? 'read' : 'refused']++;
        if (envelopes)
          assert.deepEqual(
            envelopes.map(({ message }) => Object.values(message.bar ?? message)),
            bars,
          );
      }),
      { seed: SEED, numRuns: 200 },
    );
    assert.ok(outcomes.read > 3 * outcomes.refused, JSON.stringify(outcomes));
  },
);

test(
  'a damaged file gives sound bars, rejected rows or a message for the user, and never a crash',
  slow(),
  async () => {
    const pieces = fc.constantFrom(
      '"',
      ',',
      ';',
      '\n',
      '\0',
      '-',
      '.',
      ':',
      ' ',
      '9',
      '1e999',
      'null',
      '{',
      'é',
      'time',
      'Ticker',
    );
    const edits = fc.array(fc.tuple(fc.nat(400), fc.nat(12), pieces), { minLength: 1, maxLength: 6 });
    await fc.assert(
      fc.asyncProperty(files, edits, async (file, changes) => {
        const bytes = changes.reduce((damaged, [place, removed, piece]) => {
          const at = place % (damaged.length + 1);
          return Buffer.concat([damaged.subarray(0, at), Buffer.from(piece), damaged.subarray(at + removed)]);
        }, written(file).bytes);
        const envelopes = await envelopesIn(bytes, reading()).catch((error) => {
          assert.equal(error.name, 'InputError', error.stack);
          assert.doesNotMatch(error.message, /undefined|Cannot read|Invalid time/);
          return [];
        });
        for (const { bar } of envelopes.map(({ message }) => message).filter(({ type }) => type === 'bar'))
          assert.ok(
            Number.isInteger(bar.day) && bar.low > 0 && bar.low <= bar.close && bar.close <= bar.high,
          );
      }),
      { seed: SEED, numRuns: 200 },
    );
  },
);
