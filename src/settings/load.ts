import { readFileSync } from 'node:fs';
import convict from 'convict';
import { IANAZone } from 'luxon';
import { InputError, messageOf } from '../errors.js';
import { isFields, type Fields } from '../market/fields.js';
import {
  DEFINITIONS,
  ENGINE_DEFINITIONS,
  variableOf,
  type EngineSettings,
  type SettingName,
  type Settings,
} from './definitions.js';
import { rulesFrom } from './rules.js';

const NAMES = Object.keys(DEFINITIONS) as SettingName[];
/** Their values are never repeated in a message. An address can hold a password too. */
const SECRET: readonly SettingName[] = ['saslPassword', 'brokers', 'subscribe'];
const CONFIG_VARIABLE = 'TAILWATCH_CONFIG';

for (const name of NAMES) {
  const { kind } = DEFINITIONS[name];
  convict.addFormat({
    name: `tailwatch-${name}`,
    coerce: (value: unknown) => (typeof value === 'string' ? kind.fromText(value) : value),
    validate(value) {
      if (!kind.accepts(value)) throw new Error(`must be ${kind.expected}`);
    },
  });
}

function refuseUnknown(given: readonly string[], known: readonly string[], what: string): void {
  const unknown = given.find((key) => !known.includes(key));
  if (unknown === undefined) return;
  const stem = (key: string): string => key.toLowerCase().replace(/[^a-z]|s$/g, '');
  const similar = known.find((key) => stem(key) === stem(unknown));
  throw new InputError(`unknown ${what}: ${unknown}${similar ? ` (did you mean ${similar}?)` : ''}`);
}

function readConfigFile(path: string): Fields {
  let text: string;
  let content: unknown;
  try {
    text = readFileSync(path, 'utf8').replace(/^\uFEFF/, '');
  } catch (error) {
    throw new InputError(`cannot read the settings file ${path}: ${messageOf(error)}`);
  }
  try {
    content = JSON.parse(text);
  } catch (error) {
    // The parser's own message quotes the file, which may hold a password.
    const position = /position (\d+)/.exec(messageOf(error))?.[1];
    const line = position === undefined ? '' : `:${text.slice(0, Number(position)).split('\n').length}`;
    throw new InputError(`${path}${line}: the settings file is not valid JSON`);
  }
  if (!isFields(content)) throw new InputError(`${path}: the settings file must hold one JSON object`);
  refuseUnknown(Object.keys(content), NAMES, `setting in ${path}`);
  return content;
}

function isEncoding(label: string): boolean {
  try {
    return new TextDecoder(label).encoding !== '';
  } catch {
    return false;
  }
}

function checkTogether(settings: Settings): void {
  const { models, primaryModel, timeZone, saslMechanism, saslUsername, saslPassword } = settings;
  rulesFrom(settings);
  const topics = [settings.inputTopic, settings.eventsTopic, settings.rejectedTopic, settings.stateTopic];
  const problems: [boolean, string][] = [
    [
      primaryModel !== '' && !models.includes(primaryModel),
      `primaryModel: "${primaryModel}" is not among the models`,
    ],
    [timeZone !== '' && !IANAZone.isValidZone(timeZone), `timeZone: "${timeZone}" is not an IANA time zone`],
    [
      !isEncoding(settings.encoding || 'utf-8'),
      `encoding: "${settings.encoding}" is not one such as gbk or windows-1250`,
    ],
    [(settings.bidPath === '') !== (settings.askPath === ''), 'bidPath and askPath go together'],
    [
      new Set(topics).size < topics.length,
      'inputTopic, eventsTopic, rejectedTopic and stateTopic must all differ',
    ],
    [
      saslMechanism !== 'none' && !(saslUsername && saslPassword),
      'saslMechanism needs saslUsername and saslPassword',
    ],
    [saslMechanism === 'none' && saslUsername !== '', 'saslUsername needs a saslMechanism'],
    [
      (settings.tlsCertFile === '') !== (settings.tlsKeyFile === ''),
      'tlsCertFile and tlsKeyFile go together',
    ],
  ];
  const problem = problems.find(([isPresent]) => isPresent);
  if (problem) throw new InputError(problem[1]);
}

export interface SettingSources {
  readonly configFile?: string;
  readonly env?: Readonly<Record<string, string | undefined>>;
  readonly overrides?: Fields;
}

/** Overrides win over variables, and those over the file. Anything unknown or ill-formed is refused by name. */
export function loadSettings({ configFile, env = {}, overrides = {} }: SettingSources): Settings {
  const variables = Object.keys(env).filter((key) => /^TAILWATCH_(?!TEST_)/.test(key));
  refuseUnknown(variables, [CONFIG_VARIABLE, ...NAMES.map(variableOf)], 'variable');
  const schema = Object.fromEntries(
    NAMES.map((name) => [
      name,
      {
        default: DEFINITIONS[name].initial,
        format: `tailwatch-${name}`,
        env: variableOf(name),
        sensitive: SECRET.includes(name),
      },
    ]),
  );
  const config = convict<Record<string, unknown>>(schema, { env, args: [] });
  const path = configFile ?? env[CONFIG_VARIABLE];
  if (path) config.load(readConfigFile(path));
  for (const [name, value] of Object.entries(overrides)) if (value !== undefined) config.set(name, value);
  try {
    config.validate({ allowed: 'strict' });
  } catch (error) {
    const named = messageOf(error).replace(
      /^(\w+): must/gm,
      (_, name: string) => `${name} (${variableOf(name)}) must`,
    );
    throw new InputError(named.replaceAll(': value was', '; it was'));
  }
  const settings = config.getProperties() as unknown as Settings;
  checkTogether(settings);
  return settings;
}

/** Settings from a library call's options alone: no file, and no variables. */
export function settingsFromOptions(options: Partial<EngineSettings>): Settings {
  refuseUnknown(Object.keys(options), Object.keys(ENGINE_DEFINITIONS), 'option');
  return loadSettings({ overrides: options });
}
