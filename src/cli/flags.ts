import { Option, type Command } from 'commander';
import type { ReadOptions } from '../sources/files/read-options.js';
import { createLog, type Log } from '../runtime/log.js';
import { DEFINITIONS, type SettingName, type Settings } from '../settings/definitions.js';
import { loadSettings } from '../settings/load.js';

const FLAGS = {
  models: '--model <name>',
  levels: '--level <p>',
  window: '--window <n>',
  refitEvery: '--refit-every <n>',
  monitoredDays: '--monitored-days <n>',
  horizon: '--horizon <days>',
  positions: '--positions <file>',
  seed: '--seed <n>',
  workers: '--workers <n>',
  market: '--market <name>',
  timeZone: '--time-zone <zone>',
  columns: '--columns <names>',
  dateOrder: '--date-order <order>',
  decimalMark: '--decimal-mark <mark>',
  encoding: '--encoding <name>',
  sheet: '--sheet <name>',
  returnUnit: '--return-unit <unit>',
  adjustedClose: '--adjusted-close <use>',
  timeUnit: '--time-unit <unit>',
  preset: '--preset <vendor>',
  ticksPath: '--ticks-path <path>',
  symbolPath: '--symbol-path <path>',
  timePath: '--time-path <path>',
  pricePath: '--price-path <path>',
  bidPath: '--bid-path <path>',
  askPath: '--ask-path <path>',
  sizePath: '--size-path <path>',
  keepIf: '--keep-if <condition>',
  subscribe: '--subscribe <message>',
  brokers: '--brokers <list>',
  group: '--group <name>',
  inputTopic: '--input-topic <name>',
  partitions: '--partitions <n>',
  state: '--state <dir>',
  host: '--host <address>',
  port: '--port <n>',
  logLevel: '--log-level <level>',
} satisfies Partial<Record<SettingName, string>>;

type FlagName = keyof typeof FLAGS;

const REPEATABLE: readonly FlagName[] = ['models', 'levels', 'brokers', 'keepIf', 'subscribe'];
/** Every command takes these, so that the same flags can be passed to all of them. Help shows them where they matter. */
const COMMON: readonly FlagName[] = [
  'market',
  'models',
  'levels',
  'window',
  'refitEvery',
  'seed',
  'workers',
  'port',
  'logLevel',
];

export const MODEL_FLAGS: readonly FlagName[] = [
  'models',
  'levels',
  'window',
  'refitEvery',
  'horizon',
  'seed',
  'workers',
];
export const TABLE_FLAGS: readonly FlagName[] = ['dateOrder', 'decimalMark', 'encoding', 'sheet'];
export const READING_FLAGS: readonly FlagName[] = [
  'market',
  'timeZone',
  'columns',
  ...TABLE_FLAGS,
  'returnUnit',
  'adjustedClose',
];
/** Whatever reads prices takes these. Help shows them for the commands that follow a feed. */
export const MAPPING_FLAGS: readonly FlagName[] = [
  'preset',
  'ticksPath',
  'symbolPath',
  'timePath',
  'timeUnit',
  'pricePath',
  'bidPath',
  'askPath',
  'sizePath',
  'keepIf',
];

/** Subscribe messages hold commas, and go one to a line. */
function appended(name: FlagName, value: string, earlier: string | undefined): string {
  const [item, separator] = name === 'subscribe' ? [value.replace(/\r?\n/g, ' '), '\n'] : [value, ','];
  return earlier ? earlier + separator + item : item;
}

export function withSettings(command: Command, shown: readonly FlagName[]): Command {
  const readsPrices = shown.includes('timeZone');
  for (const name of new Set([...shown, ...COMMON, ...(readsPrices ? MAPPING_FLAGS : [])])) {
    const { doc, initial } = DEFINITIONS[name];
    const isRepeatable = REPEATABLE.includes(name);
    const initialText = [initial]
      .flat()
      .filter((each) => typeof each !== 'object')
      .join(', ');
    const description = `${doc}${isRepeatable ? '; repeatable' : ''}${initialText && ` (default: ${initialText})`}`;
    const option = new Option(FLAGS[name], description).hideHelp(!shown.includes(name));
    command.addOption(
      isRepeatable ? option.argParser((value, earlier?: string) => appended(name, value, earlier)) : option,
    );
  }
  if (readsPrices)
    command.option(
      '--symbol <name>',
      "symbol of a file that has no symbol column (default: the file's name)",
    );
  return command.option('--config <file>', 'JSON file of settings; each is also a TAILWATCH_* variable');
}

export function withExamples(command: Command, ...examples: string[]): Command {
  return command.addHelpText('after', `\nExamples:\n${examples.map((example) => `  ${example}`).join('\n')}`);
}

export interface Invocation {
  readonly settings: Settings;
  readonly log: Log;
  readonly reading: ReadOptions;
}

/** A service logs JSON unless a person is watching. The other commands always log plain lines. */
export function invocationOf(command: Command, isService = false): Invocation {
  const flags = command.opts<Record<string, string | undefined>>();
  const overrides = Object.fromEntries(
    Object.entries(FLAGS).map(([name, flag]) => [name, flags[new Option(flag).attributeName()]]),
  );
  const settings = loadSettings({ configFile: flags.config, env: process.env, overrides });
  const log = createLog(settings, !isService || process.stderr.isTTY === true);
  return { settings, log, reading: { ...settings, symbol: flags.symbol, log } };
}
