import { InputError } from '../errors.js';
import { yearOf } from './calendars/date-rules.js';
import { exchangeNamed, EXCHANGES } from './calendars/exchanges.js';
import { NYSE, shortDaysInNewYork } from './calendars/nyse.js';
import type { MarketDefinition } from './market-definition.js';
import { Market } from './market.js';
import { formatDay, type Day } from './time.js';
import { WEEKDAYS } from './weekday.js';

function isAroundYearEnd(day: Day): boolean {
  return /-(12-2[456]|12-31|01-0[12])$/.test(formatDay(day));
}

function isShortInNewYork(day: Day): boolean {
  return shortDaysInNewYork(yearOf(day)).includes(day);
}

const BUILT_IN: readonly MarketDefinition[] = [
  { name: 'crypto', timeZone: 'UTC', open: '00:00', close: '24:00', weekdays: WEEKDAYS },
  { name: 'fx', timeZone: 'America/New_York', open: '17:00', close: '17:00', isQuiet: isAroundYearEnd },
  { name: 'us-equity', calendar: 'nyse' },
  {
    name: 'us-futures',
    timeZone: 'America/New_York',
    open: '18:00',
    close: '17:00',
    isQuiet: isShortInNewYork,
  },
  ...EXCHANGES.filter((exchange) => exchange !== NYSE).map(({ names: [name] }) => ({ name, calendar: name })),
];

export interface SymbolMarket {
  /** A whole symbol, in which `*` stands for any text and `?` for one character. */
  readonly pattern: string;
  readonly market: string;
}

export function symbolPattern(pattern: string): RegExp {
  const escaped = pattern.replace(/[\\^$.+()[\]{}|]/g, '\\$&');
  return new RegExp(`^${escaped.replace(/\*+/g, '.*').replaceAll('?', '.')}$`, 'u');
}

/** Gives each symbol the market of the first pattern it matches. A definition replaces a built-in of its name. */
export function marketResolver(
  defaultName: string,
  definitions: readonly MarketDefinition[],
  assignments: readonly SymbolMarket[],
): (symbol: string) => Market {
  // Every definition is checked, but a built-in market is made only if it is used.
  const markets = new Map(definitions.map((definition) => [definition.name, new Market(definition)]));
  function spelled(name: string): Market | undefined {
    const isSame = (other: { name: string }): boolean => other.name.toLowerCase() === name.toLowerCase();
    const builtIn = BUILT_IN.find(isSame);
    if (builtIn?.name === name && !markets.has(name)) markets.set(name, new Market(builtIn));
    return markets.get(name) ?? [...markets.values()].find(isSame) ?? (builtIn && spelled(builtIn.name));
  }
  function named(name: string): Market {
    const market = spelled(name) ?? spelled(exchangeNamed(name)?.names[0] ?? name);
    if (market) return market;
    const names = new Set([...BUILT_IN, ...definitions].map((definition) => definition.name));
    throw new InputError(`unknown market "${name}"; choose from ${[...names].join(', ')}`);
  }
  const fallback = named(defaultName);
  const rules = assignments.map(({ pattern, market }) => ({
    pattern: symbolPattern(pattern),
    market: named(market),
  }));
  return (symbol) => rules.find(({ pattern }) => pattern.test(symbol))?.market ?? fallback;
}
