// The past dates that a book is revalued on. Taking each symbol's residual of the same date keeps joint crashes.
import { pointAtScore } from '../distributions/mixture.js';
import type { Day } from '../market/time.js';
import { SHUT } from '../models/simulation/paths.js';
import type { Exposure } from './context.js';

/**
 * The dates within every symbol's window on which most of the book's risk traded. The others, such as weekends in a
 * book of shares with a little Bitcoin, would pad the sample with quiet days.
 */
export function scenarioDays(exposures: readonly Exposure[]): Day[] {
  let [first, last] = [-Infinity, Infinity];
  for (const { window } of exposures) {
    first = Math.max(first, window.days.at(0) ?? Infinity);
    last = Math.min(last, window.days.at(-1) ?? -Infinity);
  }
  if (exposures.length === 0 || first > last) return [];

  const traded = new Float64Array(last - first + 1);
  let total = 0;
  for (const { value, forecast, window } of exposures) {
    const risk = Math.abs(value) * forecast.volatility;
    total += risk;
    for (const day of window.days) if (day >= first && day <= last) traded[day - first] += risk;
  }
  return [...traded.keys()].filter((offset) => traded[offset] > total / 2).map((offset) => first + offset);
}

/** For each scenario, the index of its date in a symbol's window, or `SHUT`. */
export function aligned(scenarios: readonly Day[], { window: { days } }: Exposure): Int32Array {
  const indices = new Int32Array(scenarios.length);
  for (let scenario = 0, at = 0; scenario < scenarios.length; scenario++) {
    while (days[at] < scenarios[scenario]) at++;
    indices[scenario] = days[at] === scenarios[scenario] ? at : SHUT;
  }
  return indices;
}

/** A simulated price rises a thousandfold at most, which keeps every sum finite. */
export function profitOf(value: number, logReturn: number): number {
  return value * Math.min(999, Math.expm1(logReturn));
}

/** Filtered historical simulation, fully revalued: Barone-Adesi, Giannopoulos and Vosper, "VaR without Correlations" (1999). */
export function scenarioProfits(scenarios: readonly Day[], exposure: Exposure): Float64Array {
  const { value, forecast, window } = exposure;
  const { mean, volatility, mixture } = forecast;
  const indices = aligned(scenarios, exposure);
  const profits = new Float64Array(indices.length);
  for (let i = 0; i < indices.length; i++) {
    if (indices[i] === SHUT) continue;
    const shock = window.shocks[indices[i]];
    profits[i] = profitOf(value, mean + volatility * (mixture ? pointAtScore(mixture, shock) : shock));
  }
  return profits;
}
