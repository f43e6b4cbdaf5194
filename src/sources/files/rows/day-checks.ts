// Signs that a daily file is not what it is being read as.
import { DAY_MS } from '../../../market/time.js';
import type { BarRow } from './bar-rows.js';
import { displayName, lineError } from '../paths.js';
import type { ReadOptions } from '../read-options.js';

/** Fewer days in the future than this are mistakes, for the engine to reject. */
const SIMULATED_FUTURE_DAYS = 5;
/** No market's usual day is a move of 10%, while in percent even a currency's is 0.3. A short file needs stronger evidence. */
const PERCENT_SIGNS = [
  { leastRows: 20, medianSize: 0.1 },
  { leastRows: 3, medianSize: 0.5 },
];
const LEAST_WEEKLY_STEP_DAYS = 6;

function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

export function refusePercentages(path: string, rows: readonly BarRow[], { returnUnit }: ReadOptions): void {
  const sizes = rows.flatMap(({ message }) =>
    message.type === 'bar' && message.bar.logReturn ? [Math.abs(message.bar.logReturn)] : [],
  );
  const size = median(sizes);
  if (
    returnUnit !== 'auto' ||
    !PERCENT_SIGNS.some((sign) => sizes.length >= sign.leastRows && size > sign.medianSize)
  )
    return;
  throw lineError(
    path,
    rows[0].position,
    `the returns look like percentages, as their usual size is ${Number(size.toPrecision(3))}; ` +
      'give --return-unit percent, or --return-unit fraction if they are not',
  );
}

export function warnIfNotDaily(path: string, rows: readonly BarRow[], { log }: ReadOptions): void {
  const days = [...new Set(rows.flatMap(({ message }) => (message.type === 'bar' ? [message.bar.day] : [])))];
  const stepDays = median(days.slice(1).map((day, i) => Math.abs(day - days[i])));
  if (days.length > 3 && stepDays >= LEAST_WEEKLY_STEP_DAYS)
    log.warn(`${displayName(path)}: its rows are about ${stepDays} days apart, but each counts as one day`);
}

export function isSimulation(rows: readonly BarRow[]): boolean {
  const futureDays = rows.flatMap(({ message, receivedAtMs }) =>
    message.type === 'bar' && message.bar.day * DAY_MS > receivedAtMs ? [message.bar.day] : [],
  );
  return new Set(futureDays).size >= SIMULATED_FUTURE_DAYS;
}
