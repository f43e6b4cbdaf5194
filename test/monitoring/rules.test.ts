// Each case becomes a `promtool test rules` test. A series has a value a minute.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { stringify } from 'yaml';
import { ROOT, scratchFile } from '../support/data.ts';
import { needsPrometheus, promtool, readYaml } from '../support/prometheus.ts';

const RULES = readYaml('config/prometheus/rules.yml').groups.flatMap(({ rules }) => rules);
const ALERTS = RULES.filter(({ alert }) => alert);
const LIMIT = { symbol: 'a"b', model: 'ensemble', level: '0.99', side: 'long' };
const DAY = { ...LIMIT, date: '2024-08-05', pages: 'true' };
const many = (count, each) => Array.from({ length: count }, (_, i) => each(`S${i}`, i)).flat();

function series(name, labels, values) {
  const text = Object.entries({ job: 'tailwatch', instance: 'a:9464', ...labels }).map(
    ([label, value]) => `${label}=${JSON.stringify(value)}`,
  );
  const prefix = name === 'up' ? '' : 'tailwatch_';
  return {
    series: `${prefix}${name}{${text}}`,
    values: typeof values === 'number' ? `${values}+0x60` : values,
  };
}

function breach(when, loss, labels = {}, during = (value) => value) {
  return Object.entries({ loss, var: 0.025, es: 0.035 }).map(([figure, value]) =>
    series('breach', { ...DAY, when, figure, ...labels }, during(value)),
  );
}

function backtest({ live = 1, zone = 0, binomial = 1, cluster = 1, others = 0, days = 'tested_days' }) {
  const figures = {
    exceedances_total: live,
    basel_zone: zone,
    binomial_p_value: binomial,
    cluster_p_value: cluster,
  };
  return [
    ...Object.entries({ ...figures, [days]: 250, tested_exceedances: 11, recent_exceedances: 4 }).map(
      ([name, value]) => series(name, LIMIT, value),
    ),
    ...many(others, (symbol) => series('cluster_p_value', { ...LIMIT, symbol }, 1)),
  ];
}

const firstFive = (value) => `${value}+0x4 stale`;
const crowd = (count, symbols, during) => [
  series('symbols', {}, symbols),
  ...many(count, (symbol, i) => [
    series('price', { symbol }, 1),
    ...breach('intraday', 0.03 + i / 1000, { symbol }, i > 0 ? during : undefined),
  ]),
];
const loading = series('history_bars_total', {}, '0+250x60');
const traffic = (rejected, accepted) => [
  series('rejected_total', { reason: 'late' }, `0+${rejected}x60`),
  series('rejected_total', { reason: 'malformed' }, 0),
  series('ticks_total', { status: 'accepted' }, `0+${accepted}x60`),
];
const refits = (refused, fallback) => [
  series('refused_refits', { symbol: 'X', model: 'gjr' }, refused),
  series('fallback', { symbol: 'X', model: 'gjr' }, fallback),
];
const nextClose = (seconds) => series('next_close_timestamp_seconds', { symbol: 'X' }, seconds);
const silence = (seconds, instance = 'a:9464') =>
  series('feed_silence_seconds', { market: 'fx', instance }, seconds);
const lag = (offsets) => series('input_lag', { partition: '0' }, offsets);

const intraday = [
  'warning',
  { ...DAY, when: 'intraday' },
  'a"b long lost 3% during 2024-08-05, beyond its VaR of 2.5% (ensemble, 0.99)',
];
const redZone = (severity, p) => [
  severity,
  LIMIT,
  `a"b long is in the red zone with 11 exceedances within 250 days (p = ${p}; ensemble, 0.99)`,
];
const clustered = (severity, p) => [
  severity,
  LIMIT,
  `a"b long has had 4 exceedances within 10 days (p = ${p}; ensemble, 0.99)`,
];
const marketWide = (count, symbol, loss) => [
  'critical',
  { date: DAY.date },
  `${count} symbols went beyond VaR on 2024-08-05. The worst is ${symbol} long, which lost ${loss}%`,
];
const down = [
  'critical',
  { instance: 'a:9464' },
  'a:9464 has been unreachable or not ready for 3 minutes, so limits are not being watched',
];

const BOOK = { book: 'a"b', level: '0.99' };
const bookBreach = (when, figures, during = (value) => value) =>
  Object.entries(figures).map(([figure, value]) =>
    series('book_breach', { ...BOOK, when, date: DAY.date, figure }, during(value)),
  );
const bookLoss = [
  'critical',
  { ...BOOK, when: 'intraday', date: DAY.date },
  'The book a"b lost 31000 during 2024-08-05, beyond its VaR of 25000 (0.99)',
];
const bookZone = (zone, live) => [
  series('alert_limit', { level: '0.99' }, 1),
  ...Object.entries({
    tested_exceedances: 11,
    basel_zone: zone,
    tested_outcomes: 250,
    exceedances_total: live,
  }).map(([name, value]) => series(`book_${name}`, { ...BOOK, model: 'gjr' }, value)),
];
const covered = (ratio) => [series('book_coverage_ratio', { book: 'a"b' }, ratio)];

/** By alert, and then by situation: the series, and the alerts that fire after 20 minutes. */
const CASES = {
  IntradayBreach: {
    'a crossing': [breach('intraday', 0.03), intraday],
    'a breach at the close': [breach('close', 0.03)],
    'the engine is down': [
      [...breach('intraday', 0.03, {}, firstFive), series('price', { symbol: 'a"b' }, firstFive(1))],
      intraday,
    ],
    'it is on two instances during a rebalance': [
      [...breach('intraday', 0.03), ...breach('intraday', 0.03, { instance: 'b:9464' })],
      intraday,
    ],
    'the day is over': [[...breach('intraday', 0.03, {}, firstFive), series('price', { symbol: 'a"b' }, 1)]],
    'the day was over before the engine went down': [
      [...breach('intraday', 0.03, {}, firstFive), series('price', { symbol: 'a"b' }, '1+0x9 stale')],
    ],
  },
  CloseBreach: {
    'a close beyond VaR': [
      breach('close', 0.03),
      [
        'warning',
        { ...DAY, when: 'close' },
        'a"b long lost 3% at the close of 2024-08-05, beyond its VaR of 2.5% (ensemble, 0.99)',
      ],
    ],
    'a crossing that recovered': [breach('intraday', 0.03)],
  },
  BreachBeyondES: {
    'beyond it during the day and at the close': [
      [...breach('intraday', 0.05), ...breach('close', 0.04)],
      ['critical', DAY, 'a"b long lost 5% on 2024-08-05, beyond its ES of 3.5% (ensemble, 0.99)'],
    ],
    'off the watch list': [
      breach('close', 0.05, { pages: 'false' }),
      [
        'warning',
        { ...DAY, pages: 'false' },
        'a"b long lost 5% on 2024-08-05, beyond its ES of 3.5% (ensemble, 0.99)',
      ],
    ],
    'between VaR and ES': [breach('close', 0.034)],
  },
  MarketWideBreach: {
    'ten of a hundred': [crowd(10, 100), marketWide(10, 'S9', 3.9)],
    'one of them is left': [crowd(10, 100, firstFive), marketWide(1, 'S0', 3)],
    'ten of 101': [crowd(10, 101)],
    'twelve of 500, through a restart': [crowd(12, '500+0x4 0 250 500+0x20')],
    'nine of nine': [crowd(9, 9)],
  },
  BookBreach: {
    'a crossing': [bookBreach('intraday', { loss: 31_000, var: 25_000 }), bookLoss],
    'the engine is down': [bookBreach('intraday', { loss: 31_000, var: 25_000 }, firstFive), bookLoss],
    'the day is over': [[...bookBreach('intraday', { loss: 31_000, var: 25_000 }, firstFive), ...covered(1)]],
    'only its limit': [bookBreach('limit', { var: 25_000, limit: 20_000 })],
  },
  BookOverLimit: {
    over: [
      bookBreach('limit', { var: 25_000, limit: 20_000 }),
      [
        'critical',
        { ...BOOK, when: 'limit', date: DAY.date },
        'The book a"b has a VaR of 25000 after 2024-08-05, over its limit of 20000 (0.99)',
      ],
    ],
    'only a loss': [bookBreach('close', { loss: 31_000, var: 25_000 })],
  },
  BookRedZone: {
    red: [
      bookZone(2, 1),
      [
        'warning',
        { ...BOOK, model: 'gjr' },
        'The book a"b is in the red zone with 11 exceedances within 250 days (gjr, 0.99)',
      ],
    ],
    amber: [bookZone(1, 1)],
    'red from history alone': [bookZone(2, 0)],
  },
  BookNotCovered: {
    'three fifths': [
      covered(0.6),
      ['warning', { book: 'a"b' }, 'The figures of the book a"b cover only 60% of it'],
    ],
    'nearly all': [covered(0.99)],
    'it has never formed': [
      covered(0),
      ['warning', { book: 'a"b' }, 'The figures of the book a"b cover only 0% of it'],
    ],
    'history is loading': [[...covered(0), loading]],
  },
  RedZone: {
    'red, among twenty limits': [
      backtest({ zone: 2, binomial: 5e-5, others: 19 }),
      redZone('warning', '5e-05'),
    ],
    'red, with strict names': [
      backtest({ zone: 2, binomial: 2e-4, days: 'tested_outcomes' }),
      redZone('warning', '0.0002'),
    ],
    'deep red': [
      backtest({ zone: 2, binomial: 4e-6, others: 19 }),
      redZone('warning', '4e-06'),
      redZone('critical', '4e-06'),
    ],
    amber: [backtest({ zone: 1, binomial: 0.01 })],
    'red from history alone': [backtest({ zone: 2, binomial: 1e-9, live: 0 })],
  },
  ClusteredExceedances: {
    'four, on the only limit': [
      backtest({ cluster: 2e-6 }),
      clustered('warning', '2e-06'),
      clustered('critical', '2e-06'),
    ],
    'four, among a hundred limits': [backtest({ cluster: 2e-6, others: 99 }), clustered('warning', '2e-06')],
    two: [backtest({ cluster: 0.004 })],
    'from history alone': [backtest({ cluster: 1e-9, live: 0 })],
  },
  FailingRefits: {
    'two in a row': [
      refits(2, 0),
      [
        'warning',
        { symbol: 'X', model: 'gjr' },
        'X: the last 2 fits of gjr were refused, so an old one is in effect',
      ],
    ],
    'none accepted': [
      refits(1, 1),
      [
        'warning',
        { symbol: 'X', model: 'gjr' },
        'X: no fit of gjr has been accepted, so RiskMetrics stands in',
      ],
    ],
    one: [refits(1, 0)],
  },
  FeedSilent: {
    'twenty minutes': [
      [silence('0+60x60')],
      ['critical', { market: 'fx' }, 'The market fx is open, but has had no tick for 20m 0s'],
    ],
    'the market is shut': [[silence(0)]],
    'another instance has ticks': [[silence(900), silence(1, 'b:9464')]],
    'history is loading': [[silence(900), loading]],
  },
  StaleForecast: {
    'a close is two hours late': [
      [nextClose(-6000)],
      ['warning', { symbol: 'X' }, 'X should have closed a day 2h 0m 0s ago, so its forecasts are stale'],
    ],
    'the next close is after the weekend': [[nextClose(3 * 86_400)]],
    'it stopped trading': [[nextClose(-8 * 86_400)]],
  },
  CalendarEnding: {
    'ten days are left': [
      [series('calendar_end_timestamp_seconds', { market: 'india' }, 10 * 86_400)],
      ['warning', { market: 'india' }, 'The holidays of the market india are known only up to 1970-01-11'],
    ],
    'it has ended': [
      [series('calendar_end_timestamp_seconds', { market: 'india' }, 60)],
      ['warning', { market: 'india' }, 'The holidays of the market india are known only up to 1970-01-01'],
    ],
    'a month is left': [[series('calendar_end_timestamp_seconds', { market: 'india' }, 30 * 86_400)]],
  },
  IncompleteDay: {
    'an outage marks three symbols, one of them on two instances': [
      [
        ...many(3, (symbol) => series('incomplete_day', { symbol, date: DAY.date }, 1)),
        series('incomplete_day', { symbol: 'S0', date: DAY.date, instance: 'b:9464' }, 1),
      ],
      [
        'warning',
        { date: DAY.date },
        'The ticks of 2024-08-05 stopped early for 3 symbols, so their closes and VaR may be wrong',
      ],
    ],
    'it has been mended': [[series('incomplete_day', { symbol: 'X', date: DAY.date }, firstFive(1))]],
  },
  RejectionSurge: {
    'a fifth': [traffic(60, 240), ['warning', {}, '20% of the input is rejected, mostly as late']],
    everything: [traffic(60, 0), ['warning', {}, '100% of the input is rejected, mostly as late']],
    'a hundredth': [traffic(60, 6000)],
    'a few on a thin feed': [traffic(1, 1)],
    'history is loading': [[...traffic(60, 0), loading]],
  },
  ConsumerLag: {
    'five minutes of input': [
      [lag(30_000), ...traffic(0, 6000)],
      ['critical', {}, '30k input records are waiting, which is over a minute of work'],
    ],
    'ten seconds of input': [[lag(1000), ...traffic(0, 6000)]],
    'history is loading': [[lag(30_000), ...traffic(0, 0), loading]],
  },
  SymbolOnTwoPartitions: {
    two: [
      [series('duplicated_symbols', {}, 2)],
      ['critical', {}, '2 symbols arrive on more than one partition, so their figures are wrong'],
    ],
    none: [[series('duplicated_symbols', {}, 0)]],
  },
  EngineDown: {
    unreachable: [[series('up', {}, 0)], down],
    'not ready': [[series('up', {}, 1), series('ready', {}, 0)], down],
    'no target': [
      [],
      [
        'critical',
        { job: undefined },
        'No tailwatch instance has been scraped for 3 minutes, so limits are not being watched',
      ],
    ],
    'a quick restart': [[series('up', {}, '1+0x18 0 0 1'), series('ready', {}, 1)]],
  },
};

test('each alert fires when it should, with its figures, and not otherwise', needsPrometheus(), () => {
  const tests = Object.entries(CASES).flatMap(([name, situations]) => {
    const alertname = `Tailwatch${name}`;
    const { kind } = ALERTS.find(({ alert }) => alert === alertname).labels;
    return Object.entries(situations).map(([situation, [input_series, ...expected]]) => ({
      name: `${name}: ${situation}`,
      interval: '1m',
      input_series,
      alert_rule_test: [
        {
          alertname,
          eval_time: '20m',
          exp_alerts: expected.map(([severity, labels, summary]) => ({
            exp_labels: { job: 'tailwatch', severity, kind, ...labels },
            exp_annotations: { summary, runbook: `docs/alerts.md#${alertname.toLowerCase()}` },
          })),
        },
      ],
    }));
  });
  const file = stringify({
    rule_files: [`${ROOT}config/prometheus/rules.yml`],
    evaluation_interval: '1m',
    tests,
  });
  const { status, output } = promtool(['test', 'rules', scratchFile('cases.yml', file)]);
  assert.equal(status, 0, output);
});

test('each alert has a case that fires, one that does not, and a runbook', () => {
  const manual = readFileSync(`${ROOT}docs/alerts.md`, 'utf8');
  for (const { alert } of ALERTS) {
    const fires = Object.values(CASES[alert.replace('Tailwatch', '')]).map(({ length }) => length > 1);
    assert.deepEqual(new Set(fires), new Set([true, false]), alert);
    assert.ok(manual.includes(`\n### ${alert}\n`), alert);
  }
});
