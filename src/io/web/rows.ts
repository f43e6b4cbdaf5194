// From snapshots to the API's rows.
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { RiskFigure } from '../../engine/events.js';
import { limitPrice } from '../../engine/risk.js';
import { lossOn } from '../../evaluation/record.js';
import { formatDay, type Day } from '../../market/time.js';
import type { Beyond, DayRow, Selection, SymbolRow } from '../../view/api.js';
import type { ModelSnapshot, SymbolSnapshot } from '../metrics/snapshot.js';

/** A few milliseconds' work. */
const ROWS_PER_TURN = 250;

function known(value: number | undefined): number | null {
  return value !== undefined && Number.isFinite(value) ? value : null;
}

function modelOf({ daily }: SymbolSnapshot, { model }: Selection): ModelSnapshot | undefined {
  return daily.models.find(({ name }) => name === model);
}

function figureFor<Figure extends RiskFigure>(
  { level, side }: Selection,
  figures: readonly Figure[] = [],
): Figure | undefined {
  return figures.find((figure) => figure.level === level && figure.side === side);
}

function beyondOf(loss: number, figure: RiskFigure | undefined): Beyond | null {
  if (figure === undefined || !Number.isFinite(loss) || !Number.isFinite(figure.var)) return null;
  if (loss <= figure.var) return 'none';
  return loss > figure.es ? 'es' : 'var';
}

/** At a low level VaR can be a gain, and a share of that would have the wrong sign. */
function varUsedBy(loss: number, figure: RiskFigure | undefined): number | null {
  return figure !== undefined && figure.var > 0 ? known(loss / figure.var) : null;
}

/** Neighbouring symbols nearly always share their last day. */
let lastFormatted = { day: NaN, date: '' };

function dateOf(day: Day): string | null {
  if (!Number.isFinite(day)) return null;
  if (day !== lastFormatted.day) lastFormatted = { day, date: formatDay(day) };
  return lastFormatted.date;
}

/** Each copy of a symbol that is on two partitions has seen only some of its ticks, so it gets no figures. */
function rowOf(symbol: string, sole: SymbolSnapshot | undefined, selection: Selection): SymbolRow {
  const { price = NaN, previousClose = NaN, daily } = sole ?? {};
  const model = sole && modelOf(sole, selection);
  const limit = figureFor(selection, model?.limits);
  const loss = lossOn(selection.side, Math.log(price / previousClose));
  const last = model?.scoredDays(1).at(0);
  const lastLoss = last && last.day === daily?.asOf ? lossOn(selection.side, last.logReturn) : NaN;
  const lastLimit = figureFor(selection, last?.risk);
  return {
    symbol,
    asOf: dateOf(daily?.asOf ?? NaN),
    price: known(price),
    limitPrice: known(limit && limitPrice(previousClose, limit.side, limit.var)),
    loss: known(loss),
    var: known(limit?.var),
    es: known(limit?.es),
    volatility: known(model?.volatility),
    varUsed: varUsedBy(loss, limit),
    beyond: beyondOf(loss, limit),
    lastVarUsed: varUsedBy(lastLoss, lastLimit),
    lastBeyond: beyondOf(lastLoss, lastLimit),
    testedDays: known(limit?.days),
    exceedances: limit?.days ? limit.exceedances : null,
    zone: limit?.tests?.basel.zone ?? null,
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
  let rowsLeft = 0;
  for (const [i, snapshot] of snapshots.entries()) {
    if (--rowsLeft <= 0) rowsLeft = await nextTurn(ROWS_PER_TURN);
    const { symbol } = snapshot;
    if (symbol === snapshots[i - 1]?.symbol) continue;
    const sole = symbol === snapshots[i + 1]?.symbol ? undefined : snapshot;

    rows.push(rowOf(symbol, sole, selection));
  }
  return rows;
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
