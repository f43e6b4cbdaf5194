// How often each test rejects at 5%: a correct model (its size) and wrong ones (its power).
// Usage: npm run bench:tests [-- RECORDS]
import { fileURLToPath } from 'node:url';
import type { Law } from '../src/distributions/law.js';
import { normalLaw } from '../src/distributions/normal.js';
import { skewTLaw } from '../src/distributions/skew-t.js';
import { assess, assessDistribution } from '../src/evaluation/assess.js';
import { compareRecords } from '../src/evaluation/comparison.js';
import { limitRecord, type Figures } from '../src/evaluation/record.js';
import type { TestResult } from '../src/evaluation/result.js';
import { faultsOf } from '../src/evaluation/verdict.js';
import { seededRandom, type Random } from '../src/numerics/random.js';

const SIGNIFICANCE = 0.05;
const DEGREES = 5;
const GARCH = { omega: 2e-6, alpha: 0.1, beta: 0.88 };
const LONG_RUN_VARIANCE = GARCH.omega / (1 - GARCH.alpha - GARCH.beta);
const BURN_IN_DAYS = 200;
const STUDENT = skewTLaw(DEGREES, 0);
/** The tests' own seed changes this often, so that no one set of draws decides a rate. */
const RECORDS_PER_SEED = 10;

interface Market {
  readonly returns: readonly number[];
  readonly volatilities: readonly number[];
}

function studentShock(random: Random): number {
  let squares = 0;
  for (let i = 0; i < DEGREES; i++) squares += random.normal() ** 2;
  return random.normal() * Math.sqrt((DEGREES - 2) / squares);
}

/** GARCH(1,1) with t shocks. Each return also carries this share of the last one. */
function simulatedMarket(days: number, random: Random, carry = 0): Market {
  const returns: number[] = [];
  const volatilities: number[] = [];
  let [variance, logReturn] = [LONG_RUN_VARIANCE, 0];
  for (let day = -BURN_IN_DAYS; day < days; day++) {
    const shock = Math.sqrt(variance) * studentShock(random);
    logReturn = carry * logReturn + shock;
    if (day >= 0) {
      returns.push(logReturn);
      volatilities.push(Math.sqrt(variance));
    }
    variance = GARCH.omega + GARCH.alpha * shock ** 2 + GARCH.beta * variance;
  }
  return { returns, volatilities };
}

function forecastOf(
  { returns, volatilities: actual }: Market,
  level: number,
  law: Law,
  believed = (volatility: number): number => volatility,
): Required<Figures> {
  const volatilities = actual.map(believed);
  const [quantile, tailMean] = [law.quantile(1 - level), law.lowerTailMean(1 - level)];
  return {
    returns,
    var: volatilities.map((volatility) => -quantile * volatility),
    es: volatilities.map((volatility) => -tailMean * volatility),
    pit: returns.map((logReturn, day) => law.cdf(logReturn / volatilities[day])),
  };
}

const MODELS = {
  correct: { carry: 0, law: STUDENT, believed: (volatility: number) => volatility },
  'too low': { carry: 0, law: STUDENT, believed: (volatility: number) => 0.8 * volatility },
  'thin tails': { carry: 0, law: normalLaw, believed: (volatility: number) => volatility },
  static: { carry: 0, law: STUDENT, believed: () => Math.sqrt(LONG_RUN_VARIANCE) },
  'no mean': { carry: 0.2, law: STUDENT, believed: (volatility: number) => volatility },
};

export interface Trial {
  readonly model: keyof typeof MODELS;
  readonly days: number;
  readonly level: number;
  readonly records: number;
}

/** A correct model meets an equal, by both having noise of one size. A wrong one meets the truth, where it is known. */
function comparisonPValues(
  market: Market,
  { model, level }: Trial,
  random: Random,
  seed: number,
): [string, number][] {
  const { law, believed, carry } = MODELS[model];
  if (carry !== 0) return [];
  const noisy = (volatility: number): number => volatility * Math.exp(0.15 * random.normal());
  const rivals =
    model === 'correct'
      ? [noisy, noisy].map((blur) => forecastOf(market, level, STUDENT, blur))
      : [forecastOf(market, level, law, believed), forecastOf(market, level, STUDENT)];
  const records = new Map(rivals.map((figures, i) => [String(i), limitRecord(figures, level, 'long')]));
  const { ranking, dieboldMariano } = compareRecords(records, seed);
  return [
    ['dieboldMariano', dieboldMariano[0].pValue],
    ['confidenceSet', ranking[1].pValue],
  ];
}

/** The share of simulated records on which each test rejects. */
export function rejectionRates(trial: Trial): Record<string, number> {
  const { days, level, records } = trial;
  const { carry, law, believed } = MODELS[trial.model];
  const random = seededRandom(1_000_000 + days);
  const counts: Record<string, number> = {};
  const count = (name: string, isRejected: boolean): void => {
    counts[name] = (counts[name] ?? 0) + Number(isRejected);
  };
  for (let record = 0; record < records; record++) {
    const seed = Math.floor(record / RECORDS_PER_SEED);
    const market = simulatedMarket(days, random, carry);
    const figures = forecastOf(market, level, law, believed);
    const assessment = assess(limitRecord(figures, level, 'long'), seed);
    const tests: Record<string, TestResult> = {
      ...assessment.tests,
      ...assessDistribution(figures.pit, seed),
    };
    for (const [name, { pValue, asymptoticPValue }] of Object.entries(tests)) {
      count(name, pValue < SIGNIFICANCE);
      if (asymptoticPValue !== undefined) count(`${name} asymptotic`, asymptoticPValue < SIGNIFICANCE);
    }
    for (const [name, pValue] of comparisonPValues(market, trial, random, seed))
      count(name, pValue < SIGNIFICANCE);
    count('verdict', faultsOf(assessment, level).length > 0);
  }
  return Object.fromEntries(Object.entries(counts).map(([name, rejected]) => [name, rejected / records]));
}

function printTable(trials: readonly Trial[], heading: (trial: Trial) => string): void {
  const columns = trials.map(rejectionRates);
  const percent = (rate: number | undefined): string => (rate === undefined ? '–' : (100 * rate).toFixed(1));
  const cellOf = (name: string, rates: Record<string, number>, { model }: Trial): string => {
    const asymptotic = model === 'correct' ? rates[`${name} asymptotic`] : undefined;
    return asymptotic === undefined
      ? percent(rates[name])
      : `${percent(rates[name])} (${percent(asymptotic)})`;
  };
  const rows = Object.keys(columns[0])
    .filter((name) => !name.endsWith(' asymptotic'))
    .map((name) => [`\`${name}\``, ...columns.map((rates, i) => cellOf(name, rates, trials[i]))]);
  const lines = [['Test', ...trials.map(heading)], ['---', ...trials.map(() => '--:')], ...rows];
  console.log(`${lines.map((cells) => `| ${cells.join(' | ')} |`).join('\n')}\n`);
}

function main(records: number): void {
  if (!(Number.isInteger(records) && records >= 4))
    throw new Error('give a whole number of records, 4 or more');
  const samples = [
    [250, 0.99],
    [250, 0.975],
    [1000, 0.99],
    [1000, 0.95],
    [4000, 0.99],
  ];
  console.log(`Percent of ${records} records of a correct model rejected (by the asymptotic p-value)\n`);
  printTable(
    samples.map(([days, level]) => ({ model: 'correct', days, level, records })),
    ({ days, level }) => `${days} days, ${level}`,
  );
  const wrong = { days: 1000, level: 0.975, records: Math.round(records / 4) };
  console.log(
    `Percent of ${wrong.records} records of a wrong model rejected, ${wrong.days} days at ${wrong.level}\n`,
  );
  printTable(
    (['too low', 'thin tails', 'static', 'no mean'] as const).map((model) => ({ model, ...wrong })),
    ({ model }) => model,
  );
}

if (process.argv[1] === fileURLToPath(import.meta.url)) main(Number(process.argv[2] ?? 2000));
