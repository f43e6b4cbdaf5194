import type { Rules } from '../engine/context.js';
import { marketResolver } from '../market/markets.js';
import { DAY_MS } from '../market/time.js';
import { modelNamed } from '../models/names.js';
import type { EngineSettings, Settings } from './definitions.js';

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
  } = settings;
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
    marketOf: marketResolver(settings.market, settings.markets, settings.symbolMarkets),
  };
}

export function primaryModelOf({ primaryModel, models }: Settings): string {
  return primaryModel || (models.includes('ensemble') ? 'ensemble' : models[0]);
}
