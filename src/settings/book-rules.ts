import type { BookUpdateRules } from '../engine/context.js';
import { InputError } from '../errors.js';
import { marketResolver } from '../market/markets.js';
import type { BookRules } from '../books/context.js';
import type { Position } from '../books/positions.js';
import { alertLimitsOf } from './alert-limits.js';
import type { Settings } from './definitions.js';
import { primaryModelOf } from './rules.js';

export interface BookTopics {
  readonly updates: string;
  readonly events: string;
  readonly state: string;
}

/** Named after the group, so that two deployments on one cluster cannot share them by oversight. */
export function bookTopicsOf(settings: Settings): BookTopics {
  const { group, inputTopic, eventsTopic, rejectedTopic, stateTopic, positionsTopic } = settings;
  const topics = {
    updates: settings.sharesTopic || `${group}.shares`,
    events: settings.booksTopic || `${group}.books`,
    state: settings.bookStateTopic || `${group}.books.state`,
  };
  const all = [inputTopic, eventsTopic, rejectedTopic, stateTopic, positionsTopic, ...Object.values(topics)];
  const twice = all.find((name, i) => all.indexOf(name) < i);
  if (twice !== undefined) throw new InputError(`the topic ${twice} is named for two purposes`);
  return topics;
}

export function bookRulesFrom(settings: Settings): BookRules {
  const { levels, horizon, horizonPaths, seed } = settings;
  const { model, level } = alertLimitsOf(settings);
  const terms = new Map(settings.books.map((book) => [book.name, book]));
  return {
    model,
    levels,
    limitLevel: level,
    horizon,
    horizonPaths,
    seed,
    deadlineMs: 1000 * settings.bookDeadlineSeconds,
    termsOf: (book) => terms.get(book) ?? {},
    marketOf: marketResolver(settings.market, settings.markets, settings.symbolMarkets),
  };
}

/** With positions on a topic, any symbol may be held at any time. */
export function updateRulesFrom(
  settings: Settings,
  positions: readonly Position[],
  destination = '',
): BookUpdateRules {
  const held = new Set(positions.map(({ symbol }) => symbol));
  return {
    model: primaryModelOf(settings),
    destination,
    markMs: 1000 * settings.markSeconds,
    filterStates: settings.horizon > 1 ? 'current' : 'none',
    isHeld: (symbol) => settings.positionsTopic !== '' || held.has(symbol),
  };
}
