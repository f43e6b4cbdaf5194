import { availableParallelism } from 'node:os';
import { LEAST_WINDOW } from '../engine/forecast/schedule.js';
import { SIDES } from '../evaluation/record.js';
import { DEFAULT_SEARCH } from '../fitting/pareto-fit.js';
import { OPENS_ON, type MarketDefinition } from '../market/market-definition.js';
import type { SymbolMarket } from '../market/markets.js';
import { WEEKDAYS } from '../market/weekday.js';
import { BOOK_DEFINITIONS } from './book-definitions.js';
import { setting, type Definition } from './definition.js';
import { INPUT_DEFINITIONS } from './input-definitions.js';
import { booleanKind, choiceKind, entriesKind, listKind, numberKind, textKind, wholeKind } from './kinds.js';

const text = textKind();
const name = textKind('text that is not empty', /\S/);
const kafkaName = textKind('up to 200 letters, digits, dots, dashes and underscores', /^[\w.-]{1,200}$/);

const markets = entriesKind<MarketDefinition>({
  name,
  'timeZone?': name,
  'open?': name,
  'close?': name,
  'opensOn?': choiceKind(...OPENS_ON),
  'breaks?': entriesKind({ from: name, to: name }),
  'weekdays?': listKind(choiceKind(...WEEKDAYS)),
  'holidays?': listKind(name),
  'earlyCloses?': entriesKind({ date: name, close: name }),
  'closingAuctionSeconds?': numberKind(0, 3600),
  'specialSessions?': entriesKind({ date: name, 'open?': name, 'close?': name }),
  'calendar?': name,
});

/** The settings of the engine itself, which are also the library's options. */
export const ENGINE_DEFINITIONS = {
  models: setting(
    listKind(name, 1),
    ['ensemble', 'riskmetrics', 'garch', 'gjr', 'kernel-garch'],
    'model, as [MEAN+]FILTER[(p,q)][:TAIL][:FIT] or MIXER[(n)][:FIT]',
  ),
  levels: setting(listKind(numberKind(0.6, 0.9999), 1), [0.99, 0.975, 0.95], 'confidence level'),
  window: setting(wholeKind(LEAST_WINDOW, 10_000), 1000, 'returns that each fit uses'),
  refitEvery: setting(wholeKind(1, 100_000), 20, 'returns from one fit to the next'),
  monitoredDays: setting(wholeKind(0, 1_000_000), 250, 'last days of a history that are forecast and scored'),
  seed: setting(wholeKind(0, Number.MAX_SAFE_INTEGER), DEFAULT_SEARCH.seed, 'seed of all random numbers'),
  paretoGenerations: setting(
    wholeKind(0, 1e6),
    DEFAULT_SEARCH.paretoGenerations,
    'generations of a pareto fit',
  ),
  paretoBudget: setting(
    numberKind(0, 1000),
    DEFAULT_SEARCH.paretoBudget,
    'log-likelihood a pareto fit may give up',
  ),
  paperGenerations: setting(
    wholeKind(0, 1e6),
    DEFAULT_SEARCH.paperGenerations,
    'generations of a pareto-paper fit',
  ),
  horizon: setting(wholeKind(1, 250), 1, 'days of a further VaR and ES, found by simulation'),
  horizonPaths: setting(wholeKind(1000, 1e6), 10_000, 'paths that are simulated for it'),
  yangZhangDays: setting(wholeKind(2, LEAST_WINDOW), 20, 'days that the Yang-Zhang volatility spans'),
  market: setting(
    name,
    'crypto',
    'trading hours: crypto (UTC days), fx, us-equity, us-futures, an exchange such as london or XTKS, or one of your own',
  ),
  markets: setting(markets, [], 'markets of your own'),
  symbolMarkets: setting(
    entriesKind<SymbolMarket>({ pattern: name, market: name }),
    [],
    'markets by symbol pattern',
  ),
  timeZone: setting(text, '', 'zone of tick times that have no offset, such as UTC'),
  graceSeconds: setting(numberKind(0, 43_200), 5, 'how long after the close a day still takes ticks'),
  futureSeconds: setting(numberKind(0, 1e9), 300, 'how far after its arrival a tick may be stamped'),
  jumpFraction: setting(numberKind(0, 1e9), 0.04, 'a tick is held if it moves by more than this fraction'),
  jumpVolatilities: setting(numberKind(0, 1000), 4, 'and by more than this many daily volatilities'),
  jumpDays: setting(numberKind(1, 1e6), 10, 'a tick is held if it is this far ahead of the last'),
  maxSymbols: setting(wholeKind(1, 1e8), 50_000, 'symbols tracked; on Kafka, for each partition'),
  workers: setting(
    wholeKind(0, 256),
    Math.min(8, availableParallelism()),
    'threads that fit models; 0 for none',
  ),
};

export const DEFINITIONS = {
  ...ENGINE_DEFINITIONS,
  ...INPUT_DEFINITIONS,
  state: setting(text, '', 'folder that makes a run without Kafka resumable'),
  ...BOOK_DEFINITIONS,
  logLevel: setting(
    choiceKind('debug', 'info', 'warn', 'error', 'silent'),
    'info',
    'least level that is logged',
  ),

  host: setting(name, '127.0.0.1', 'address that the page and metrics are served on'),
  port: setting(wholeKind(0, 65_535), 9464, 'port of the page and metrics; 0 picks a free one'),
  primaryModel: setting(
    text,
    '',
    'model that the page and large universes show; ensemble if it runs, else the first',
  ),
  seriesBudget: setting(
    wholeKind(0, 1e8),
    50_000,
    'metric series past which symbols show their primary model only',
  ),
  watchList: setting(listKind(name), [], 'symbol patterns that always show every model, and page'),
  briefMetrics: setting(booleanKind, false, 'past the series budget, show the alert level only'),
  strictMetricNames: setting(booleanKind, false, 'serve tested_days as tested_outcomes, as promtool asks'),
  alertLevel: setting(numberKind(0, 0.9999), 0, 'level that alerts watch; 0 for the first of the levels'),
  alertSides: setting(listKind(choiceKind(...SIDES), 1), SIDES, 'sides that alerts watch'),
  simulated: setting(booleanKind, false, 'label the page and metrics as showing simulated prices'),

  brokers: setting(
    listKind(textKind('host:port', /^[\w.-]+:\d{1,5}$/)),
    [],
    'Kafka brokers, as host:port,host:port',
  ),
  group: setting(kafkaName, 'tailwatch', 'consumer group'),
  inputTopic: setting(kafkaName, 'tailwatch.ticks', 'topic of ticks and other input'),
  eventsTopic: setting(kafkaName, 'tailwatch.events', 'topic of events'),
  rejectedTopic: setting(kafkaName, 'tailwatch.rejected', 'topic of rejected input'),
  stateTopic: setting(kafkaName, 'tailwatch.state', 'compacted topic of state'),
  partitions: setting(wholeKind(1, 10_000), 4, 'partitions of new topics, when none of the four exists yet'),
  replicationFactor: setting(wholeKind(1, 100), 3, 'replicas of new topics, up to the number of brokers'),
  sessionTimeoutSeconds: setting(
    numberKind(1, 1800),
    10,
    'silence after which an instance loses its partitions',
  ),
  transactionTimeoutSeconds: setting(numberKind(1, 900), 30, 'time after which the broker aborts a commit'),
  writeCloses: setting(
    booleanKind,
    true,
    "write a quiet feed's close messages and renamed symbols to the input topic",
  ),
  skipLostInput: setting(booleanKind, false, 'go on when retention has deleted unread input'),
  tls: setting(booleanKind, false, 'connect with TLS; any of the three files implies it'),
  tlsCaFile: setting(text, '', "PEM file of the authority that signed the brokers' certificates"),
  tlsCertFile: setting(text, '', 'PEM file of the client certificate'),
  tlsKeyFile: setting(text, '', "PEM file of the client certificate's key"),
  saslMechanism: setting(
    choiceKind('none', 'plain', 'scram-sha-256', 'scram-sha-512'),
    'none',
    'SASL mechanism',
  ),
  saslUsername: setting(text, '', 'SASL user'),
  saslPassword: setting(text, '', 'SASL password'),
};

type ValuesOf<Definitions> = {
  readonly [Key in keyof Definitions]: Definitions[Key] extends Definition<infer Value> ? Value : never;
};

export type EngineSettings = ValuesOf<typeof ENGINE_DEFINITIONS>;
export type Settings = ValuesOf<typeof DEFINITIONS>;
export type SettingName = keyof Settings;

export function variableOf(settingName: string): string {
  return `TAILWATCH_${settingName.replace(/[A-Z]/g, '_$&').toUpperCase()}`;
}
