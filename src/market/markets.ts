import { InputError } from '../errors.js';
import { Market, type MarketDefinition } from './market.js';
import { NYSE } from './nyse.js';
import { formatDay, type Day } from './time.js';
import { WEEKDAYS } from './weekday.js';

function isAroundYearEnd(day: Day): boolean {
  return /-(12-2[456]|12-31|01-0[12])$/.test(formatDay(day));
}

function isShortInNewYork(day: Day): boolean {
  return NYSE.isHoliday(day) || NYSE.earlyCloseClockMs(day) !== undefined;
}

const BUILT_IN: readonly MarketDefinition[] = [
  { name: 'crypto', timeZone: 'UTC', open: '00:00', close: '24:00', weekdays: WEEKDAYS },
  { name: 'fx', timeZone: 'America/New_York', open: '17:00', close: '17:00', isQuiet: isAroundYearEnd },
  { name: 'us-equity', timeZone: 'America/New_York', open: '09:30', close: '16:00', calendar: 'nyse' },
  {
    name: 'us-futures',
    timeZone: 'America/New_York',
    open: '18:00',
    close: '17:00',
    isQuiet: isShortInNewYork,
  },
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
  const markets = new Map(
    [...BUILT_IN, ...definitions].map((definition) => [definition.name, new Market(definition)]),
  );
  function named(name: string): Market {
    const market = markets.get(name);
    if (market) return market;
    throw new InputError(`unknown market "${name}"; choose from ${[...markets.keys()].join(', ')}`);
  }
  const fallback = named(defaultName);
  const rules = assignments.map(({ pattern, market }) => ({
    pattern: symbolPattern(pattern),
    market: named(market),
  }));
  return (symbol) => rules.find(({ pattern }) => pattern.test(symbol))?.market ?? fallback;
}
