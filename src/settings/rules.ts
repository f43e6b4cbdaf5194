import type { Rules } from '../engine/context.js';
import { InputError } from '../errors.js';
import { marketResolver } from '../market/markets.js';
import { DAY_MS } from '../market/time.js';
import { modelNamed } from '../models/names.js';
import type { EngineSettings, Settings } from './definitions.js';

/** Their draws are held in memory, at four bytes each. */
const MOST_SIMULATED_DAYS = 25_000_000;

export function rulesFrom(settings: EngineSettings): Rules {
  const {
    levels,
    window,
    refitEvery,
    monitoredDays,
    yangZhangDays,
    jumpFraction,
    jumpVolatilities,
    maxSymbols,
    horizon,
    horizonPaths,
    seed,
  } = settings;
  if (horizon * horizonPaths > MOST_SIMULATED_DAYS) {
    const most = Math.floor(MOST_SIMULATED_DAYS / horizon);
    throw new InputError(
      `horizonPaths: at a horizon of ${horizon} days it must be at most ${most}; it was ${horizonPaths}`,
    );
  }
  return {
    models: settings.models.map(modelNamed),
    levels,
    window,
    refitEvery,
    monitoredDays,
    yangZhangDays,
    graceMs: settings.graceSeconds * 1000,
    futureToleranceMs: settings.futureSeconds * 1000,
    jumpFraction,
    jumpVolatilities,
    jumpMs: settings.jumpDays * DAY_MS,
    maxSymbols,
    horizon,
    horizonPaths,
    seed,
    marketOf: marketResolver(settings.market, settings.markets, settings.symbolMarkets),
  };
}

export function primaryModelOf({ primaryModel, models }: Settings): string {
  return primaryModel || (models.includes('ensemble') ? 'ensemble' : models[0]);
}
