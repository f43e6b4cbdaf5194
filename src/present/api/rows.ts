// From snapshots to the API's rows.

import { limitPrice } from '../../engine/forecast/risk.js';
import type { RiskFigure } from '../../engine/state/risk-array.js';
import { lossOn } from '../../evaluation/record.js';
import { formatDay } from '../../market/time.js';
import { TimeSlice } from '../../runtime/time-slice.js';
import type { ModelSnapshot } from '../figures/model-snapshot.js';
import type { SymbolSnapshot } from '../figures/symbol-snapshot.js';
import type { DayRow, Selection, SymbolReply, SymbolRow } from '../view/api.js';
import { beyondOf, known, standingOf } from './standing.js';

function modelOf({ daily }: SymbolSnapshot, { model }: Selection): ModelSnapshot | undefined {
  return daily.models.find(({ name }) => name === model);
}

function figureFor<Figure extends RiskFigure>(
  { level, side }: Selection,
  figures: readonly Figure[] = [],
): Figure | undefined {
  return figures.find((figure) => figure.level === level && figure.side === side);
}

/** Each copy of a symbol that is on two partitions has seen only some of its ticks, so it gets no figures. */
function rowOf(symbol: string, sole: SymbolSnapshot | undefined, selection: Selection): SymbolRow {
  const { price = NaN, previousClose = NaN, daily } = sole ?? {};
  const model = sole && modelOf(sole, selection);
  const limit = figureFor(selection, model?.limits);
  const loss = lossOn(selection.side, Math.log(price / previousClose));
  const last = model?.scoredDays(1).at(0);
  const breaches = sole?.breaches.filter(
    ({ model, level, side }) =>
      model === selection.model && level === selection.level && side === selection.side,
  );
  return {
    symbol,
    price: known(price),
    limitPrice: known(limit && limitPrice(previousClose, limit.side, limit.var)),
    loss: known(loss),
    volatility: known(model?.volatility),
    ...standingOf({
      asOf: daily?.asOf ?? NaN,
      loss,
      figure: limit,
      last: last && {
        day: last.day,
        loss: lossOn(selection.side, last.logReturn),
        figure: figureFor(selection, last.risk),
      },
      breaches: breaches ?? [],
      record: limit,
    }),
    warmingUp: model?.warmingUp ?? false,
    fallback: model?.fallback ?? false,
    duplicated: sole === undefined,
  };
}

/** One for each symbol, from snapshots in the order of their symbols. It lets ticks through as it goes. */
export async function symbolRows(
  snapshots: readonly SymbolSnapshot[],
  selection: Selection,
): Promise<SymbolRow[]> {
  const rows: SymbolRow[] = [];
  const slice = new TimeSlice();
  for (const [i, snapshot] of snapshots.entries()) {
    if (slice.isOver) await slice.next();
    const { symbol } = snapshot;
    if (symbol === snapshots[i - 1]?.symbol) continue;
    const sole = symbol === snapshots[i + 1]?.symbol ? undefined : snapshot;

    rows.push(rowOf(symbol, sole, selection));
  }
  return rows;
}

export function horizonOf(
  { daily: { horizon } }: SymbolSnapshot,
  selection: Selection,
): SymbolReply['horizon'] {
  const figure = figureFor(selection, horizon?.risk);
  if (horizon === undefined || figure === undefined) return null;
  return { days: horizon.days, model: horizon.model, var: known(figure.var), es: known(figure.es) };
}

export function dayRows(snapshot: SymbolSnapshot, selection: Selection): DayRow[] {
  return (modelOf(snapshot, selection)?.scoredDays() ?? []).map(({ day, logReturn, risk }) => {
    const figure = figureFor(selection, risk);
    return {
      date: formatDay(day),
      return: known(logReturn),
      var: known(figure?.var),
      es: known(figure?.es),
      beyond: beyondOf(lossOn(selection.side, logReturn), figure),
    };
  });
}
