// Finds how a column writes its dates, from all of them.
import { shown, toNumber } from '../../../market/fields.js';
import { DAY_MS, END_OF_TIME_MS, epochUnitOf, unitsToMs, type Day } from '../../../market/time.js';
import type { Ambiguity } from '../ambiguity.js';
import type { InputSettings } from '../read-options.js';
import {
  MONTH_NAME,
  SPREADSHEET_DAY_OF_1970,
  parseTimestamp,
  YEAR_FIRST,
  type Clock,
  type DateOrder,
  type ParsedDate,
} from './timestamps.js';

export interface Timestamp extends Partial<Clock> {
  readonly day: Day;
}

export interface DateFormat {
  /** Completes "dates written ...". */
  readonly description: string;
  /** Undefined for a cell that is not written like the others. */
  read(cell: string): Timestamp | undefined;
}

interface FormatCounts {
  count: number;
  readonly example: string;
  readonly line: number;
  last?: ParsedDate['days'];
  /** For each order, the dates that exist, and the steps to the next row's that are of a few days. */
  readonly valid: Record<DateOrder, number>;
  readonly shortSteps: Record<DateOrder, number>;
  /** A date on which the orders disagree. */
  disputed?: { line: number; cell: string };
}

const ORDERS: readonly DateOrder[] = ['dmy', 'mdy', 'ymd'];
const [EPOCH, SERIAL] = ['epoch', 'serial'];
/** 1982 to 2064. Smaller numbers may as well be days since 1970 or 1960. */
const SERIAL_RANGE = [30_000, 60_000];
const MOST_SHORT_STEP_DAYS = 5;

function zeros(): Record<DateOrder, number> {
  return { dmy: 0, mdy: 0, ymd: 0 };
}

function stampAt(wallMs: number, offsetMs?: number): Timestamp | undefined {
  if (!(Math.abs(wallMs) < END_OF_TIME_MS)) return undefined;
  const day = Math.floor(wallMs / DAY_MS);
  const clockMs = wallMs - day * DAY_MS;
  return clockMs === 0 && offsetMs === undefined ? { day } : { day, clockMs, offsetMs };
}

function descriptionOf(family: string, order: DateOrder, example: string): string {
  if (family === YEAR_FIRST && /^\d{4}-/.test(example)) return 'YYYY-MM-DD';
  if (family === YEAR_FIRST || family === MONTH_NAME) return `like ${shown(example)}`;
  const parts = { d: 'DD', m: 'MM', y: /^\S*\d{4}/.test(example) ? 'YYYY' : 'YY' };
  return [...order].map((letter) => parts[letter as keyof typeof parts]).join(family);
}

function writtenFormat(family: string, order: DateOrder, example: string): DateFormat {
  return {
    description: descriptionOf(family, order, example),
    read(cell) {
      const written = parseTimestamp(cell);
      const day = written?.family === family ? written.days[order] : undefined;
      return day === undefined ? undefined : { day, clockMs: written?.clockMs, offsetMs: written?.offsetMs };
    },
  };
}

export class DateFormatDetector {
  private readonly countsByFamily = new Map<string, FormatCounts>();
  private largestEpoch = 0;
  private reachesBack = false;

  constructor(private readonly given: Pick<InputSettings, 'dateOrder' | 'timeUnit'>) {}

  add(cell: string, line: number): void {
    const number = toNumber(cell);
    const isCounted = !Number.isNaN(number) && this.given.timeUnit !== 'auto' && cell.length !== 8;
    const written = isCounted ? undefined : parseTimestamp(cell);
    const isSerial = number >= SERIAL_RANGE[0] && number <= SERIAL_RANGE[1];
    const family = written?.family ?? (isCounted || Math.abs(number) >= 1e8 ? EPOCH : isSerial && SERIAL);
    if (family === false) return;
    const counts = this.countsByFamily.get(family) ?? {
      count: 0,
      example: cell,
      line,
      valid: zeros(),
      shortSteps: zeros(),
    };
    this.countsByFamily.set(family, counts);
    counts.count++;
    if (family === EPOCH) this.largestEpoch = Math.max(this.largestEpoch, Math.abs(number));
    this.reachesBack ||= family === EPOCH && number < 2e8;
    if (written === undefined) return;

    const days = ORDERS.flatMap((order) => written.days[order] ?? []);
    if (days.some((day) => day !== days[0])) counts.disputed ??= { line, cell };
    for (const order of ORDERS) {
      const stepDays = Math.abs((written.days[order] ?? NaN) - (counts.last?.[order] ?? NaN));
      counts.valid[order] += Number(written.days[order] !== undefined);
      counts.shortSteps[order] += Number(stepDays > 0 && stepDays <= MOST_SHORT_STEP_DAYS);
    }
    counts.last = written.days;
  }

  /** `isComplete` says that there are no more rows to see. */
  detected(isComplete: boolean): DateFormat | Ambiguity {
    const most = [...this.countsByFamily].sort((a, b) => b[1].count - a[1].count).at(0);
    if (most === undefined) return writtenFormat(YEAR_FIRST, 'ymd', '1970-01-01');
    const [family, counts] = most;
    if (family === EPOCH)
      return { description: 'as epoch times', read: (cell) => this.epochStamp(toNumber(cell)) };
    if (family === SERIAL) {
      const read = (cell: string): Timestamp | undefined =>
        stampAt(Math.round((toNumber(cell) - SPREADSHEET_DAY_OF_1970) * DAY_MS));
      return { description: "as a spreadsheet's day numbers", read };
    }
    const orders = this.likelyOrders(family, counts, isComplete);
    const { disputed, example, line } = counts;
    const isSettled =
      disputed === undefined && (isComplete || family === YEAR_FIRST || family === MONTH_NAME);
    if (orders.length === 1 || isSettled) return writtenFormat(family, orders[0], example);
    const flags = orders.map((order) => `--date-order ${order}`).join(' or ');
    return {
      line: disputed?.line ?? line,
      problem: `no date shows which part of ${shown(disputed?.cell ?? example)} is the day; give ${flags}`,
    };
  }

  private likelyOrders(
    family: string,
    { valid, shortSteps }: FormatCounts,
    isComplete: boolean,
  ): DateOrder[] {
    const { dateOrder } = this.given;
    if (dateOrder !== 'auto' && (family !== MONTH_NAME || valid[dateOrder] > 0)) return [dateOrder];
    let orders = ORDERS.filter((order) => valid[order] === Math.max(valid.dmy, valid.mdy, valid.ymd));
    // A day of the month is also a valid two-digit year, so the steps decide: rows are days apart, not years.
    if (orders.length === 2 && orders[1] === 'ymd') {
      const mostSteps = Math.max(...orders.map((order) => shortSteps[order]));
      orders = orders.filter((order) => 2 * shortSteps[order] >= mostSteps);
    }
    // No country writes the month first with dots. The steps must bear that out.
    const isDotted =
      family === '.' && orders[0] === 'dmy' && shortSteps.dmy > shortSteps.mdy + shortSteps.ymd;
    return isDotted && isComplete ? ['dmy'] : orders;
  }

  private epochStamp(epoch: number): Timestamp | undefined {
    const { timeUnit } = this.given;
    if (timeUnit !== 'auto') return stampAt(unitsToMs(epoch, timeUnit), 0);
    if (Math.abs(epoch) < 1e8 && !this.reachesBack) return undefined;
    // Before 1973 a number's own size does not show its unit, but the column's largest does.
    const scale = Math.max(epoch, epoch < 1e11 ? this.largestEpoch : 0);
    return stampAt(unitsToMs(epoch, epochUnitOf(scale)), 0);
  }
}
