// How a loss stands against its forecast, for a symbol or a book.
import { formatDay, type Day } from '../../market/time.js';
import type { Beyond, Standing } from '../view/api.js';
import type { LiveRecord } from './live-record.js';

interface Figure {
  readonly var: number;
  readonly es: number;
}

interface Evidence {
  readonly asOf: Day;
  readonly loss: number;
  readonly figure: Figure | undefined;
  /** The last scored day, which need not be the last closed one. */
  readonly last: { day: Day; loss: number; figure: Figure | undefined } | undefined;
  /** Those of this figure alone. */
  readonly breaches: readonly { day: Day; when: string }[];
  readonly record: LiveRecord | undefined;
}

export function known(value: number | undefined): number | null {
  return value !== undefined && Number.isFinite(value) ? value : null;
}

export function knownRisk(figure: Figure | undefined): { var: number | null; es: number | null } {
  return { var: known(figure?.var), es: known(figure?.es) };
}

/** A past day's forecast, and how its loss stood against it. */
export function judged(loss: number, figure: Figure | undefined): Pick<Standing, 'var' | 'es' | 'beyond'> {
  return { ...knownRisk(figure), beyond: beyondOf(loss, figure) };
}

function beyondOf(loss: number, figure: Figure | undefined): Beyond | null {
  if (figure === undefined || !Number.isFinite(loss) || !Number.isFinite(figure.var)) return null;
  if (loss <= figure.var) return 'none';
  return loss > figure.es ? 'es' : 'var';
}

/** At a low level VaR can be a gain, and a fraction of that would have the wrong sign. */
function varUsedBy(loss: number, figure: Figure | undefined): number | null {
  return figure !== undefined && figure.var > 0 ? known(loss / figure.var) : null;
}

/** Neighbouring rows nearly always have the same last day. */
let lastFormatted = { day: NaN, date: '' };

function dateOf(day: Day): string | null {
  if (!Number.isFinite(day)) return null;
  if (day !== lastFormatted.day) lastFormatted = { day, date: formatDay(day) };
  return lastFormatted.date;
}

export function standingOf({ asOf, loss, figure, last, breaches, record }: Evidence): Standing {
  const lastLoss = last?.day === asOf ? last.loss : NaN;
  return {
    asOf: dateOf(asOf),
    var: known(figure?.var),
    es: known(figure?.es),
    varUsed: varUsedBy(loss, figure),
    beyond: beyondOf(loss, figure),
    crossed: breaches.some(({ day, when }) => when === 'intraday' && day > asOf),
    lastVarUsed: varUsedBy(lastLoss, last?.figure),
    lastBeyond: beyondOf(lastLoss, last?.figure),
    lastCrossed: breaches.some(({ day, when }) => when === 'intraday' && day === asOf),
    testedDays: known(record?.days),
    exceedances: record?.days ? record.exceedances : null,
    zone: record?.tests?.basel.zone ?? null,
  };
}
