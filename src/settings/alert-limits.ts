import { InputError } from '../errors.js';
import type { Side } from '../evaluation/record.js';
import { symbolPattern } from '../market/markets.js';
import type { Settings } from './definitions.js';
import { primaryModelOf } from './rules.js';

/** The limits that alerts watch: one model at one level, lest a single move raise dozens. */
export interface AlertLimits {
  readonly model: string;
  readonly level: number;
  readonly sides: readonly Side[];
  /** Whether one symbol's breach can be worth a page: those on the watch list, or all if there is none. */
  readonly isOnCall: (symbol: string) => boolean;
}

export function alertLimitsOf(settings: Settings): AlertLimits {
  const { alertLevel, alertSides, levels } = settings;
  if (alertLevel !== 0 && !levels.includes(alertLevel))
    throw new InputError(`alertLevel: ${alertLevel} is not among the levels, ${levels.join(', ')}`);
  const patterns = settings.watchList.map(symbolPattern);
  const isOnCall = (symbol: string): boolean =>
    patterns.length === 0 || patterns.some((pattern) => pattern.test(symbol));
  return { model: primaryModelOf(settings), level: alertLevel || levels[0], sides: alertSides, isOnCall };
}
