import { InputError } from '../errors.js';
import { assess, assessDistribution, type Assessment, type DistributionTests } from '../evaluation/assess.js';
import { compareRecords, type Comparison } from '../evaluation/comparison.js';
import { misreadingOf } from '../evaluation/misreadings.js';
import { limitRecord, type Figures, type LimitRecord, type Side } from '../evaluation/record.js';
import { isFields, shown } from '../market/fields.js';
import { settingsFromOptions } from '../settings/load.js';
import { checkedNumbers, checkedSide } from './checks.js';

/** One entry for each return, made before that day. VaR and ES are fractions, positive for losses. */
export interface RiskForecasts {
  readonly var: ArrayLike<number>;
  readonly es?: ArrayLike<number>;
  /** The forecast's cdf at the day's return, whatever the side. */
  readonly pit?: ArrayLike<number>;
}

export interface EvaluationOptions {
  readonly level: number;
  /** Long unless given. */
  readonly side?: Side;
  readonly seed?: number;
}

export interface Evaluation extends Assessment {
  /** Present if `pit` was given. */
  readonly distribution?: DistributionTests;
}

function refuseOtherKeys(given: unknown, known: readonly string[], what: string): void {
  if (!isFields(given)) throw new InputError(`${what} must be an object of ${known.join(', ')}`);
  const other = Object.keys(given).find((key) => !known.includes(key));
  if (other !== undefined)
    throw new InputError(`${what} hold ${shown(other)}, which is none of ${known.join(', ')}`);
}

function checkedOptions(options: EvaluationOptions): Required<EvaluationOptions> {
  refuseOtherKeys(options, ['level', 'side', 'seed'], 'the options');
  const { level } = options;
  if (typeof level !== 'number')
    throw new InputError(`the level ${shown(level)} is not a number such as 0.99`);
  const side = checkedSide(options.side);
  return { level, side, seed: settingsFromOptions({ levels: [level], seed: options.seed }).seed };
}

function checkedColumn(column: ArrayLike<number>, name: string, days?: number): number[] {
  if (typeof column !== 'object' || typeof column?.length !== 'number')
    throw new InputError(`${name} must be a list of numbers`);
  const values = Array.from(column);
  if (values.length === 0) throw new InputError(`${name} is empty`);
  if (days !== undefined && values.length !== days)
    throw new InputError(`${name} has ${values.length} entries for ${days} returns`);
  return checkedNumbers(values, name);
}

/** `owner` starts each message, to say whose forecasts are at fault. */
function checkedRecord(
  returns: readonly number[],
  forecasts: RiskForecasts,
  { level, side }: Required<EvaluationOptions>,
  owner = '',
): LimitRecord {
  refuseOtherKeys(forecasts, ['var', 'es', 'pit'], `${owner}the forecasts`);
  const optional = (name: 'es' | 'pit'): number[] | undefined =>
    forecasts[name] === undefined ? undefined : checkedColumn(forecasts[name], owner + name, returns.length);
  const figures = {
    returns,
    var: checkedColumn(forecasts.var, `${owner}var`, returns.length),
    es: optional('es'),
    pit: optional('pit'),
  } satisfies Figures;
  const badPit = figures.pit?.findIndex((pit) => pit < 0 || pit > 1) ?? -1;
  if (badPit >= 0) throw new InputError(`${owner}pit at index ${badPit} is not from 0 to 1`);
  const misreading = misreadingOf(figures, level);
  if (misreading) throw new InputError(`${owner}at index ${misreading.day}, ${misreading.cause}`);
  return limitRecord(figures, level, side);
}

/** Every test and score that these forecasts allow, against daily log returns as fractions, oldest first. */
export function evaluate(
  returns: ArrayLike<number>,
  forecasts: RiskForecasts,
  options: EvaluationOptions,
): Evaluation {
  const checked = checkedOptions(options);
  const record = checkedRecord(checkedColumn(returns, 'returns'), forecasts, checked);
  return {
    ...assess(record, checked.seed),
    ...(forecasts.pit && { distribution: assessDistribution(forecasts.pit, checked.seed) }),
  };
}

/** Ranks two or more models' forecasts of the same returns, and tests whether the differences are more than luck. */
export function compare(
  returns: ArrayLike<number>,
  forecastsByModel: Readonly<Record<string, RiskForecasts>>,
  options: EvaluationOptions,
): Comparison {
  const checked = checkedOptions(options);
  const values = checkedColumn(returns, 'returns');
  if (!isFields(forecastsByModel) || Object.keys(forecastsByModel).length < 2)
    throw new InputError('a comparison needs an object with the forecasts of two or more models, by name');
  const records = Object.entries(forecastsByModel).map(
    ([model, forecasts]) => [model, checkedRecord(values, forecasts, checked, `${model}: `)] as const,
  );
  return compareRecords(new Map(records), checked.seed);
}
