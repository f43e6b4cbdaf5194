// The series that each symbol has. They are built anew for each scrape, so none outlives its symbol.
import { limitPrice } from '../../engine/forecast/risk.js';
import type { LimitSnapshot, ModelSnapshot } from '../figures/model-snapshot.js';
import { dayReturn, type SymbolSnapshot } from '../figures/symbol-snapshot.js';
import { labelText, single, type Family, type Figure } from './exposition.js';
import { RECORD_SERIES, CHRISTOFFERSEN_FAMILIES, CHRISTOFFERSEN_TESTS } from './record-metrics.js';

/** Which of a symbol's models and limits are shown, by their indices in its snapshot. */
export type Detail = readonly {
  readonly index: number;
  readonly labels: string;
  readonly limits: readonly { readonly index: number; readonly labels: string }[];
}[];

export interface ShownSymbol {
  readonly snapshot: SymbolSnapshot;
  readonly labels: string;
  readonly detail: Detail;
}

type Table<Args extends unknown[]> = Readonly<
  Record<string, readonly [help: string, read: (...args: Args) => Figure]>
>;

const PER_SYMBOL: Table<[SymbolSnapshot]> = {
  price: ['Latest accepted price.', ({ price }) => price],
  day_return: ['Log return since the last close.', dayReturn],
  last_close_timestamp_seconds: ['When the last closed day ended.', ({ daily }) => daily.closeMs / 1000],
  gk_yz_volatility: [
    "The last day's Garman-Klass volatility with the opening jump.",
    ({ daily }) => daily.gkYzVolatility,
  ],
  yang_zhang_volatility: [
    'Daily Yang-Zhang volatility over the last days.',
    ({ daily }) => daily.yangZhangVolatility,
  ],
};

const PER_MODEL: Table<[ModelSnapshot]> = {
  volatility: ['Forecast daily volatility.', ({ volatility }) => volatility],
  warming_up: ['1 until the model forecasts from 250 returns.', ({ warmingUp }) => Number(warmingUp)],
  fallback: [
    '1 while RiskMetrics stands in, as the model has no accepted fit.',
    ({ fallback }) => Number(fallback),
  ],
  anderson_darling_statistic: [
    'A² of the PIT over the last 250 scored days.',
    ({ andersonDarling }) => andersonDarling?.statistic,
  ],
  anderson_darling_p_value: [
    'Asymptotic p-value of that A².',
    ({ andersonDarling }) => andersonDarling?.pValue,
  ],
};

const PER_LIMIT: Table<[LimitSnapshot, SymbolSnapshot]> = {
  var: ['One-day Value-at-Risk, as a log return that is positive for a loss.', (limit) => limit.var],
  es: ['One-day expected shortfall, as a log return that is positive for a loss.', ({ es }) => es],
  limit_price: [
    'Price at which the loss equals VaR.',
    (limit, { previousClose }) => limitPrice(previousClose, limit.side, limit.var),
  ],
  tested_days: RECORD_SERIES.days,
  tested_exceedances: RECORD_SERIES.exceedances,
  basel_zone: RECORD_SERIES.zone,
  binomial_p_value: RECORD_SERIES.binomial,
  du_escanciano_statistic: [
    'ES test over the tested days, positive when risk is understated.',
    ({ tests }) => tests?.duEscanciano?.statistic,
  ],
  du_escanciano_p_value: [
    'Exact two-sided p-value of that ES test.',
    ({ tests }) => tests?.duEscanciano?.pValue,
  ],
  fz0: ['Mean FZ0 loss of VaR and ES over the tested days; lower is better.', ({ fz0 }) => fz0],
  exceedances_total: RECORD_SERIES.total,
};

function perModel(name: string, help: string, read: (model: ModelSnapshot) => Figure): Family<ShownSymbol> {
  return {
    name,
    help,
    series({ snapshot, labels, detail }, emit) {
      for (const model of detail) emit(`${labels},${model.labels}`, read(snapshot.daily.models[model.index]));
    },
  };
}

/** `reads` has an entry for each series of a limit, under the text of its further labels. */
function perLimit(
  name: string,
  help: string,
  reads: readonly (readonly [string, (limit: LimitSnapshot, snapshot: SymbolSnapshot) => Figure])[],
): Family<ShownSymbol> {
  return {
    name,
    help,
    series({ snapshot, labels, detail }, emit) {
      for (const model of detail) {
        const { limits } = snapshot.daily.models[model.index];
        for (const limit of model.limits) {
          for (const [further, read] of reads)
            emit(`${labels},${limit.labels}${further}`, read(limits[limit.index], snapshot));
        }
      }
    },
  };
}

function overHorizon(figure: 'var' | 'es', help: string): Family<ShownSymbol> {
  return {
    name: `horizon_${figure}`,
    help,
    series({ snapshot, labels }, emit) {
      const { horizon } = snapshot.daily;
      if (horizon === undefined) return;
      for (const { level, side, ...figures } of horizon.risk)
        emit(
          `${labels},${labelText({ model: horizon.model, level, side, horizon: horizon.days })}`,
          figures[figure],
        );
    },
  };
}

const SYMBOL_FAMILIES: readonly Family<ShownSymbol>[] = [
  ...Object.entries(PER_SYMBOL).map(([name, [help, read]]) =>
    single<ShownSymbol>(name, help, ({ snapshot }) => read(snapshot)),
  ),
  ...Object.entries(PER_MODEL).map(([name, [help, read]]) => perModel(name, help, read)),
  ...Object.entries(PER_LIMIT).map(([name, [help, read]]) => perLimit(name, help, [['', read]])),
  ...CHRISTOFFERSEN_FAMILIES.map(([name, help, field]) =>
    perLimit(
      name,
      help,
      CHRISTOFFERSEN_TESTS.map((test) => [`,test="${test}"`, ({ tests }) => tests?.[test][field]]),
    ),
  ),
  overHorizon('var', 'Value-at-Risk over the horizon, as a log return.'),
  overHorizon('es', 'Expected shortfall over the horizon, as a log return.'),
];

/** Prometheus's linter takes "days" in a name for a unit of time. */
export function symbolFamilies(hasStrictNames: boolean): Family<ShownSymbol>[] {
  return SYMBOL_FAMILIES.map((family) =>
    hasStrictNames && family.name === 'tested_days' ? { ...family, name: 'tested_outcomes' } : family,
  );
}

/** What a symbol in full detail counts towards the series budget. */
export function seriesPerSymbol(models: number, levels: number): number {
  const perLimitSeries =
    Object.keys(PER_LIMIT).length + CHRISTOFFERSEN_FAMILIES.length * CHRISTOFFERSEN_TESTS.length;
  return (
    Object.keys(PER_SYMBOL).length + models * (Object.keys(PER_MODEL).length + 2 * levels * perLimitSeries)
  );
}
