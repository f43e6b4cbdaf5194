// Turns outcomes into the records that are tested: a symbol's or a book's, live or in a backtest.
import { limitRecord, type LimitRecord, type Side } from './record.js';

interface Forecast {
  readonly level: number;
  /** A book has none: its loss is the long side of its profit. */
  readonly side?: Side;
  readonly var: number;
  readonly es: number;
}

/** A symbol's log return or a book's profit, over a day or a period, beside what was forecast for it. */
type Outcome = ({ readonly return: number } | { readonly profit: number }) & {
  readonly pit: number;
  readonly risk: readonly Forecast[];
  readonly fallback?: string;
};

export type ModelOutcome = Outcome & { readonly model: string };

export interface ModelRecord {
  readonly model: string;
  readonly limits: readonly LimitRecord[];
  readonly pit?: readonly number[];
  readonly fallbackDays?: number;
}

export function returnOf(outcome: Outcome): number {
  return 'profit' in outcome ? outcome.profit : outcome.return;
}

/** Undefined for a level that was added to the settings after the forecasts were made. */
export function atLimit<Figure extends Pick<Forecast, 'level' | 'side'>>(
  { level, side = 'long' }: Pick<Forecast, 'level' | 'side'>,
  figures: readonly Figure[] = [],
): Figure | undefined {
  return figures.find((figure) => figure.level === level && (figure.side ?? 'long') === side);
}

/** Leaves out the outcomes that have no forecast at this level and side. */
export function recordOf(outcomes: readonly Outcome[], level: number, side: Side = 'long'): LimitRecord {
  const figures: Record<'returns' | 'pit' | 'var' | 'es', number[]> = {
    returns: [],
    pit: [],
    var: [],
    es: [],
  };
  for (const outcome of outcomes) {
    const forecast = atLimit({ level, side }, outcome.risk);
    if (forecast === undefined) continue;
    figures.returns.push(returnOf(outcome));
    figures.pit.push(outcome.pit);
    figures.var.push(forecast.var);
    figures.es.push(forecast.es);
  }
  return limitRecord(figures, level, side);
}

/** Each model must have an outcome. */
export function modelRecords(models: readonly string[], outcomes: readonly ModelOutcome[]): ModelRecord[] {
  return models.map((model) => {
    const own = outcomes.filter((outcome) => outcome.model === model);
    return {
      model,
      limits: own[0].risk.map(({ level, side }) => recordOf(own, level, side)),
      pit: own.map(({ pit }) => pit),
      fallbackDays: own.filter(({ fallback }) => fallback !== undefined).length,
    };
  });
}
