// From books' snapshots to the API's rows.
import { namedSymbols } from '../../books/context.js';
import { incompleteSymbols } from '../../books/record.js';
import { atLimit } from '../../evaluation/outcomes.js';
import { formatDay } from '../../market/time.js';
import type { BookSnapshot } from '../figures/book-snapshot.js';
import { judged, known, standingOf } from '../figures/standing.js';
import type { BookDayRow, BookRow, CurrentRisk } from '../view/book-api.js';

function currentRisk({ current, figures, varLimit, breaches }: BookSnapshot, level: number): CurrentRisk {
  const figure = atLimit({ level }, current?.risk);
  return {
    level,
    var: known(figure?.var),
    coverage: known(current?.coverage),
    tooFewScenarios: figure?.tooFewScenarios ?? false,
    limit: known(varLimit),
    crossed: breaches.some(({ when }) => when === 'limit'),
    changed: current !== figures,
  };
}

export function bookRow(snapshot: BookSnapshot, level: number, limitLevel: number): BookRow {
  const { book, currency, asOf = NaN, figures, profit = NaN, scored } = snapshot;
  const figure = atLimit({ level }, figures?.risk);
  const last = scored.at(-1);
  return {
    book,
    currency: currency || null,
    profit: known(profit),
    coverage: known(figures?.coverage),
    tooFewScenarios: figure?.tooFewScenarios ?? false,
    ...standingOf({
      asOf,
      loss: -profit,
      figure,
      last: last && { day: last.day, loss: -last.profit, figure: atLimit({ level }, last.risk) },
      breaches: snapshot.breaches.filter((breach) => breach.level === level),
      record: atLimit({ level }, snapshot.backtests),
    }),
    current: currentRisk(snapshot, limitLevel),
  };
}

export function bookDayRows({ scored }: BookSnapshot, level: number): BookDayRow[] {
  return scored.map((each) => {
    const { day, profit, coverage, risk } = each;
    const incomplete = incompleteSymbols(each);
    return {
      date: formatDay(day),
      profit: known(profit),
      ...judged(-profit, atLimit({ level }, risk)),
      coverage,
      ...(incomplete.length > 0 && { incomplete: namedSymbols(incomplete) }),
    };
  });
}
