import { normalLaw } from '../distributions/normal.js';
import { InputError } from '../errors.js';
import { assessDistribution, type DistributionTests } from '../evaluation/assess.js';
import { fitMultivariate } from '../fitting/multivariate-fit.js';
import { objectionToWindow } from '../fitting/plausibility.js';
import { crossVariances } from '../models/multivariate-garch.js';
import { mean, meanSquare } from '../numerics/moments.js';
import type { EngineSettings } from '../settings/definitions.js';
import { settingsFromOptions } from '../settings/load.js';
import { checkedNumbers } from './checks.js';
import { returnForecast, type ReturnForecast } from './model.js';

/** Each symbol's log returns as fractions, oldest first, all of the same days. */
type ReturnsBySymbol = Readonly<Record<string, ArrayLike<number>>>;

export interface MultivariateGarch {
  /** The order of the entries, rows and columns below. */
  readonly symbols: readonly string[];
  readonly observations: number;
  readonly logLikelihood: number;
  readonly omega: readonly number[];
  /** Row i weighs each series' last squared return, and last variance, in the variance of series i. */
  readonly alpha: readonly (readonly number[])[];
  readonly beta: readonly (readonly number[])[];
  /** For the day after the fitted days and any that have come since. */
  forecast(later?: ReturnsBySymbol): Record<string, ReturnForecast>;
  /** Each series' PITs on the days after the fitted ones, and the tests that they are uniform and independent. */
  check(
    later: ReturnsBySymbol,
    options?: Partial<Pick<EngineSettings, 'seed'>>,
  ): Record<string, { readonly pit: readonly number[]; readonly tests: DistributionTests }>;
}

/** The parameters grow with the square of the count, and the search with more than that. */
const MOST_SERIES = 6;
const LEAST_DAYS = 250;

function symbolsOf(given: ReturnsBySymbol): string[] {
  if (typeof given !== 'object' || given === null || Symbol.iterator in given)
    throw new InputError('give the returns as an object, with a list for each symbol');
  return Object.keys(given);
}

function checkedColumns(given: ReturnsBySymbol, symbols: readonly string[]): Float64Array[] {
  const found = symbolsOf(given);
  if (found.length !== symbols.length || !symbols.every((symbol) => found.includes(symbol)))
    throw new InputError(
      `the fit is of ${symbols.join(', ')}, and the later returns of ${found.join(', ') || 'none'}`,
    );
  const columns = symbols.map((symbol) => {
    if (typeof given[symbol] !== 'object' || !Number.isInteger(given[symbol]?.length))
      throw new InputError(`${symbol}'s returns are not a list`);
    return Float64Array.from(checkedNumbers(Array.from(given[symbol]), `${symbol}'s return`));
  });
  const odd = columns.findIndex(({ length }) => length !== columns[0].length);
  if (odd >= 0)
    throw new InputError(
      `the series must be of the same days, but ${symbols[0]} has ${columns[0].length} returns and ${symbols[odd]} ${columns[odd].length}`,
    );
  return columns;
}

/** Fits a GARCH(1,1) in which each series' variance also follows the others'. It models no correlation of returns. */
export function fitMultivariateGarch(returns: ReturnsBySymbol): MultivariateGarch {
  const symbols = symbolsOf(returns);
  if (symbols.length < 2 || symbols.length > MOST_SERIES)
    throw new InputError(
      `a multivariate GARCH takes 2 to ${MOST_SERIES} series, and there are ${symbols.length}`,
    );
  const fitted = checkedColumns(returns, symbols);
  const observations = fitted[0].length;
  if (observations < LEAST_DAYS)
    throw new InputError(
      `a multivariate GARCH needs at least ${LEAST_DAYS} returns, and there are ${observations}`,
    );
  fitted.forEach((series, i) => {
    const reason = objectionToWindow(series, Math.sqrt(meanSquare(series, mean(series))));
    if (reason !== undefined) throw new InputError(`${symbols[i]} cannot be fitted: ${reason}`);
  });
  const fit = fitMultivariate(fitted);

  /** Gives `read` each series' later returns, and the volatilities of those days and the next. */
  function bySymbol<Result>(
    later: ReturnsBySymbol | undefined,
    read: (returns: Float64Array, volatilities: Float64Array) => Result,
  ): Record<string, Result> {
    const added =
      later === undefined ? symbols.map(() => new Float64Array(0)) : checkedColumns(later, symbols);
    const all = fitted.map((series, i) => Float64Array.from([...series, ...added[i]]));
    const variances = crossVariances(fit, all, fit.presample);
    return Object.fromEntries(
      symbols.map((symbol, i) => [
        symbol,
        read(added[i], variances[i].subarray(observations).map(Math.sqrt)),
      ]),
    );
  }

  return {
    ...structuredClone({ symbols, omega: fit.omega, alpha: fit.alpha, beta: fit.beta }),
    observations,
    logLikelihood: fit.logLikelihood,
    forecast: (later) =>
      bySymbol(later, ({ length }, volatilities) =>
        returnForecast({ mean: 0, volatility: volatilities[length] }, normalLaw),
      ),
    check: (later, options = {}) =>
      bySymbol(later, (added, volatilities) => {
        if (added.length === 0) throw new InputError('a check needs returns of days after the fitted ones');
        const pit = Array.from(added, (logReturn, t) => normalLaw.cdf(logReturn / volatilities[t]));
        return { pit, tests: assessDistribution(pit, settingsFromOptions(options).seed) };
      }),
  };
}
