// What a committee sees of the past. Inputs and target are all measured against the RiskMetrics volatility: a network's
// output is bounded, and in plain units it could never forecast a storm worse than those in its window.
import { clamp } from '../../../numerics/clamp.js';
import { mean, meanSquare } from '../../../numerics/moments.js';
import { LEAST_VOLATILITY } from '../../parts.js';
import { dayVolatility, type ReturnSeries } from '../../series.js';
import { RISKMETRICS_DECAY } from '../garch/riskmetrics.js';

const SINGLE_LAGS = 5;
const MONTH_DAYS = 20;
/** The single lags, the month's mean and the window's mean. */
export const INPUT_COUNT = SINGLE_LAGS + 2;
/** No input or target counts as more than this many RiskMetrics volatilities. */
export const MOST_RATIO = 4;

export interface CommitteePast {
  /** The fitted days' mean range volatility. */
  readonly usual: number;
  /** That of RiskMetrics. */
  readonly variance: number;
  /** Range volatilities (equation 1 of Sermpinis et al.), newest first. */
  readonly lags: readonly number[];
}

/** Before the first day, every day was an average one of those fitted. */
export function pastBefore({ returns, gaps, ranges }: ReturnSeries, fittedDays: number): CommitteePast {
  const usual = mean(gaps.subarray(0, fittedDays).map((gap, t) => dayVolatility(gap, ranges[t])));
  return {
    usual,
    variance: meanSquare(returns.subarray(0, fittedDays)),
    lags: new Array<number>(MONTH_DAYS).fill(usual),
  };
}

export class CommitteeMemory {
  /** The RiskMetrics volatility of the coming day. */
  level = 0;
  readonly inputs = new Float64Array(INPUT_COUNT);
  private usual = 0;
  private variance = 0;
  private readonly lags = new Float64Array(MONTH_DAYS);

  load({ usual, variance, lags }: CommitteePast): void {
    this.usual = usual;
    this.variance = variance;
    this.lags.set(lags);
    this.writeInputs();
  }

  saved(): CommitteePast {
    return { usual: this.usual, variance: this.variance, lags: Array.from(this.lags) };
  }

  advance(logReturn: number, volatility: number): void {
    this.variance = RISKMETRICS_DECAY * this.variance + (1 - RISKMETRICS_DECAY) * logReturn * logReturn;
    this.lags.copyWithin(1, 0)[0] = volatility;
    this.writeInputs();
  }

  private writeInputs(): void {
    const { inputs, lags } = this;
    this.level = Math.max(Math.sqrt(this.variance), LEAST_VOLATILITY);
    for (let i = 0; i < SINGLE_LAGS; i++) inputs[i] = lags[i];
    inputs[SINGLE_LAGS] = mean(lags);
    inputs[SINGLE_LAGS + 1] = this.usual;
    for (let i = 0; i < INPUT_COUNT; i++) inputs[i] = clamp(inputs[i] / this.level, 0, MOST_RATIO) - 1;
  }
}
