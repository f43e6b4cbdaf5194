// The series that each book has. Money is in the book's own currency.
import type { BookBreach, BookRisk } from '../../books/state.js';
import { DAY_MS, formatDay } from '../../market/time.js';
import type { BookSnapshot } from '../figures/book-snapshot.js';
import type { LiveRecord } from '../figures/live-record.js';
import { listingOf } from '../figures/positions.js';
import { labelText, single, type Family, type Figure } from './exposition.js';
import { CHRISTOFFERSEN_FAMILIES, CHRISTOFFERSEN_TESTS, RECORD_SERIES } from './record-metrics.js';

const MOST_CONTRIBUTIONS = 20;

/** A family with a series for each level. */
function perLevel<Entry extends { readonly level: number }>(
  entriesOf: (snapshot: BookSnapshot) => readonly Entry[] | undefined,
  further: (snapshot: BookSnapshot) => Record<string, string | number> = () => ({}),
): (name: string, help: string, read: (entry: Entry) => Figure) => Family<BookSnapshot> {
  return (name, help, read) => ({
    name,
    help,
    series(snapshot, emit) {
      const { book, model } = snapshot;
      for (const entry of entriesOf(snapshot) ?? [])
        emit(labelText({ book, model, level: entry.level, ...further(snapshot) }), read(entry));
    },
  });
}

const standing = perLevel(({ figures }) => figures?.risk);
const current = perLevel<BookRisk>((snapshot) => snapshot.current?.risk);
const ahead = perLevel<BookRisk>(
  ({ figures }) => figures?.horizon?.risk,
  ({ figures }) => ({ horizon: figures?.horizon?.days ?? 1 }),
);
const backtest = perLevel<LiveRecord>(({ backtests }) => backtests);
const perBook = single<BookSnapshot>;

function perTest(name: string, help: string, field: 'statistic' | 'pValue'): Family<BookSnapshot> {
  const byTest = CHRISTOFFERSEN_TESTS.map((test) =>
    perLevel<LiveRecord>(
      ({ backtests }) => backtests,
      () => ({ test }),
    )(name, help, ({ tests }) => tests?.[test][field]),
  );
  return { name, help, series: (snapshot, emit) => byTest.forEach(({ series }) => series(snapshot, emit)) };
}

export function bookFamilies(alertLevel: number): Family<BookSnapshot>[] {
  return [
    perBook(
      'book_coverage_ratio',
      'Share of the gross value that the figures cover; 0 before the first forecast.',
      (book) => book.current?.coverage ?? 0,
    ),
    perBook('book_gross_value', 'Sum of the sizes of the positions.', (book) => book.current?.gross),
    perBook('book_net_value', 'Sum of the positions.', (book) => book.current?.net),
    perBook('book_profit', "Profit since the last close, on that close's positions.", ({ profit }) => profit),
    perBook('book_var_limit', 'The limit on VaR at the alert level.', ({ varLimit }) => varLimit),
    perBook('book_scenarios', 'Past dates that the forecast rests on.', ({ figures }) => figures?.scenarios),
    perBook(
      'book_date_timestamp_seconds',
      'Start of the last complete day, in UTC.',
      ({ asOf }) => asOf && (asOf * DAY_MS) / 1000,
    ),

    standing('book_var', "One-day Value-at-Risk of the last close's positions.", (risk) => risk.var),
    standing('book_es', "One-day expected shortfall of the last close's positions.", ({ es }) => es),
    standing(
      'book_diversification',
      "The positions' own ES, added up, less the book's.",
      ({ diversification }) => diversification,
    ),
    current(
      'book_current_var',
      'One-day Value-at-Risk of the positions as they are now.',
      (risk) => risk.var,
    ),
    ahead('book_horizon_var', 'Value-at-Risk over the horizon.', (risk) => risk.var),
    ahead('book_horizon_es', 'Expected shortfall over the horizon.', ({ es }) => es),
    backtest('book_exceedances_total', ...RECORD_SERIES.total),
    backtest('book_tested_outcomes', ...RECORD_SERIES.days),
    backtest('book_tested_exceedances', ...RECORD_SERIES.exceedances),
    backtest('book_basel_zone', ...RECORD_SERIES.zone),
    backtest('book_binomial_p_value', ...RECORD_SERIES.binomial),
    ...CHRISTOFFERSEN_FAMILIES.map(([name, help, field]) => perTest(`book_${name}`, help, field)),
    {
      name: 'book_es_contribution',
      help: `A position's part of the book's ES at the alert level, for the ${MOST_CONTRIBUTIONS} largest either way.`,
      series(snapshot, emit) {
        const { book, model } = snapshot;
        const parts = listingOf(snapshot, alertLevel).positions.filter(({ es }) => es !== null);
        for (const { symbol, es } of parts.slice(0, MOST_CONTRIBUTIONS))
          emit(labelText({ book, model, level: alertLevel, symbol }), es);
      },
    },
    {
      name: 'book_incomplete_value',
      help: `The value of a position whose last day is incomplete, for the ${MOST_CONTRIBUTIONS} with the largest parts of ES.`,
      series(snapshot, emit) {
        for (const { symbol, value } of listingOf(snapshot, alertLevel).incomplete.slice(
          0,
          MOST_CONTRIBUTIONS,
        ))
          emit(labelText({ book: snapshot.book, symbol }), value);
      },
    },
  ];
}

export const BOOK_BREACH_FAMILY: Family<BookBreach & { readonly book: string }> = {
  name: 'book_breach',
  help: "Figures of each breach at the alert level, on a book's open day or its last complete one.",
  series(breach, emit) {
    const { book, level, when, day } = breach;
    for (const figure of ['loss', 'var', 'es', 'limit'] as const)
      emit(labelText({ book, level, when, date: formatDay(day), figure }), breach[figure]);
  },
};
