// From snapshots to the API's rows.
import { limitPrice } from '../../engine/forecast/risk.js';
import { atLimit } from '../../evaluation/outcomes.js';
import { lossOn } from '../../evaluation/record.js';
import { formatDay } from '../../market/time.js';
import { TimeSlice } from '../../runtime/time-slice.js';
import type { ModelSnapshot } from '../figures/model-snapshot.js';
import { judged, known, knownRisk, standingOf } from '../figures/standing.js';
import { dayReturn, type SymbolSnapshot } from '../figures/symbol-snapshot.js';
import type { DayRow, Selection, SymbolReply, SymbolRow } from '../view/api.js';

function modelOf({ daily }: SymbolSnapshot, { model }: Selection): ModelSnapshot | undefined {
  return daily.models.find(({ name }) => name === model);
}

/** Each copy of a symbol that is on two partitions has seen only some of its ticks, so it gets no figures. */
function rowOf(symbol: string, sole: SymbolSnapshot | undefined, selection: Selection): SymbolRow {
  const { price = NaN, previousClose = NaN, daily } = sole ?? {};
  const model = sole && modelOf(sole, selection);
  const limit = atLimit(selection, model?.limits);
  const loss = sole ? lossOn(selection.side, dayReturn(sole)) : NaN;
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
        figure: atLimit(selection, last.risk),
      },
      breaches: breaches ?? [],
      record: limit,
    }),
    warmingUp: model?.warmingUp ?? false,
    fallback: model?.fallback ?? false,
    duplicated: sole === undefined,
    incomplete: daily?.incompleteDays.includes(daily.asOf) ?? false,
    provisional: model?.isProvisional ?? false,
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
  const figure = atLimit(selection, horizon?.risk);
  if (horizon === undefined || figure === undefined) return null;
  return { days: horizon.days, model: horizon.model, ...knownRisk(figure) };
}

export function dayRows(snapshot: SymbolSnapshot, selection: Selection): DayRow[] {
  return (modelOf(snapshot, selection)?.scoredDays() ?? []).map(({ day, logReturn, risk }) => ({
    date: formatDay(day),
    return: known(logReturn),
    ...judged(lossOn(selection.side, logReturn), atLimit(selection, risk)),
  }));
}
