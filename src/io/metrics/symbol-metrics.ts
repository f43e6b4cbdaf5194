import { Counter, Gauge, type Registry } from 'prom-client';
import { limitPrice } from '../../engine/risk.js';
import { ZONES } from '../../evaluation/tests/basel.js';
import { symbolPattern } from '../../market/markets.js';
import type { Settings } from '../../settings/definitions.js';
import { primaryModelOf } from '../../settings/rules.js';
import type { LimitSnapshot, ModelSnapshot, SymbolSnapshot } from './snapshot.js';

/** A figure that is not known has no series, as NaN would spoil every sum over it. */
type Figure = number | null | undefined;
type Table<Args extends unknown[]> = Readonly<
  Record<string, readonly [help: string, read: (...args: Args) => Figure]>
>;

const PER_SYMBOL: Table<[SymbolSnapshot]> = {
  price: ['Latest accepted price.', ({ price }) => price],
  day_return: [
    'Log return since the last close.',
    ({ price, previousClose }) => Math.log(price / previousClose),
  ],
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
  tested_days: ['Scored days that the tests cover, at most 250.', ({ days }) => days],
  tested_exceedances: ['Exceedances on those days.', ({ exceedances }) => exceedances],
  basel_zone: [
    'Basel zone of that count: 0 green, 1 amber, 2 red.',
    ({ tests }) => tests && ZONES.indexOf(tests.basel.zone),
  ],
  binomial_p_value: ['Exact two-sided p-value of that count.', ({ tests }) => tests?.binomial.pValue],
  du_escanciano_statistic: [
    'ES test over the tested days, positive when risk is understated.',
    ({ tests }) => tests?.duEscanciano?.statistic,
  ],
  du_escanciano_p_value: [
    'Exact two-sided p-value of that ES test.',
    ({ tests }) => tests?.duEscanciano?.pValue,
  ],
  fz0: ['Mean FZ0 loss of VaR and ES over the tested days; lower is better.', ({ fz0 }) => fz0],
};

const TESTS = ['uc', 'ind', 'cc'] as const;
const LIMIT_LABELS = ['symbol', 'model', 'level', 'side'];

function set(gauge: Gauge, labels: Record<string, string>, figure: Figure): void {
  if (typeof figure === 'number' && Number.isFinite(figure)) gauge.set(labels, figure);
}

/** The series that each symbol has. They are drawn afresh for a scrape, so none outlives its symbol. */
export class SymbolMetrics {
  private readonly all: (Gauge | Counter)[] = [];
  private readonly perSymbol;
  private readonly perModel;
  private readonly perLimit;
  private readonly statistic: Gauge;
  private readonly pValue: Gauge;
  private readonly exceedances: Counter;
  private readonly watchList: readonly RegExp[];

  constructor(
    registry: Registry,
    private readonly settings: Settings,
  ) {
    const gauge = (name: string, help: string, labelNames: string[]): Gauge => {
      const metric = new Gauge({ name: `tailwatch_${name}`, help, labelNames, registers: [registry] });
      this.all.push(metric);
      return metric;
    };
    const gauges = <Args extends unknown[]>(
      table: Table<Args>,
      labelNames: string[],
    ): [Gauge, (...args: Args) => Figure][] =>
      Object.entries(table).map(([name, [help, read]]) => [gauge(name, help, labelNames), read]);

    this.perSymbol = gauges(PER_SYMBOL, ['symbol']);
    this.perModel = gauges(PER_MODEL, ['symbol', 'model']);
    this.perLimit = gauges(PER_LIMIT, LIMIT_LABELS);
    this.statistic = gauge('christoffersen_statistic', 'Likelihood ratio over the tested days.', [
      ...LIMIT_LABELS,
      'test',
    ]);
    this.pValue = gauge('christoffersen_p_value', 'Asymptotic p-value of that ratio.', [
      ...LIMIT_LABELS,
      'test',
    ]);
    this.exceedances = new Counter({
      name: 'tailwatch_exceedances_total',
      help: 'Closes with a loss beyond VaR, not counting history.',
      labelNames: LIMIT_LABELS,
      registers: [registry],
    });
    this.all.push(this.exceedances);
    this.watchList = settings.watchList.map(symbolPattern);
  }

  draw(snapshots: readonly SymbolSnapshot[]): void {
    const { models, levels, seriesBudget } = this.settings;
    const seriesPerLimit = this.perLimit.length + 2 * TESTS.length + 1;
    const seriesPerSymbol =
      this.perSymbol.length + models.length * (this.perModel.length + 2 * levels.length * seriesPerLimit);
    const isWithinBudget = snapshots.length * seriesPerSymbol <= seriesBudget;
    const primary = primaryModelOf(this.settings);

    for (const metric of this.all) metric.reset();
    for (const snapshot of snapshots) {
      const { symbol, daily } = snapshot;
      for (const [gauge, read] of this.perSymbol) set(gauge, { symbol }, read(snapshot));
      const showsAll = isWithinBudget || this.watchList.some((pattern) => pattern.test(symbol));
      for (const model of daily.models)
        if (showsAll || model.name === primary) this.drawModel(snapshot, model);
    }
  }

  private drawModel(snapshot: SymbolSnapshot, model: ModelSnapshot): void {
    const modelLabels = { symbol: snapshot.symbol, model: model.name };
    for (const [gauge, read] of this.perModel) set(gauge, modelLabels, read(model));
    for (const limit of model.limits) {
      const labels = { ...modelLabels, level: String(limit.level), side: limit.side };
      for (const [gauge, read] of this.perLimit) set(gauge, labels, read(limit, snapshot));
      this.exceedances.inc(labels, limit.exceedancesTotal);
      for (const test of TESTS) {
        set(this.statistic, { ...labels, test }, limit.tests?.[test].statistic);
        set(this.pValue, { ...labels, test }, limit.tests?.[test].pValue);
      }
    }
  }
}
