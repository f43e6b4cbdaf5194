// A futures file as one series whose returns each lie within one contract.
import type { Bar } from '../../../market/messages.js';
import { formatDay, type Day } from '../../../market/time.js';
import type { Log } from '../../../runtime/log.js';
import type { Contracts } from '../csv/contract-columns.js';
import { monthNamed } from '../dates/month-names.js';
import { displayName } from '../paths.js';
import type { RowCounts } from '../summary.js';
import type { BarRow } from './bar-rows.js';
import { withDayBefore, type Step } from './day-sequence.js';

const MOST_NAMED_ROLLS = 10;
const MONTH_CODES = 'FGHJKMNQUVXZ';

interface Quoted {
  readonly index: number;
  readonly bar: Bar;
  readonly volume: number;
  readonly contracts: Contracts;
}

/** `ESZ23` and `Dec 23` as `23 12`. Other names are left as they are, which suits `2023-12` and `rb2312`. */
function sortableName(contract: string): string {
  const [, word = '', year] = /(\p{L}+)\W?(\d{1,2}|20\d\d|19\d\d)$/u.exec(contract) ?? [];
  const month = monthNamed(word) ?? MONTH_CODES.indexOf(word.at(-1) ?? ' ') + 1;
  return month > 0 ? `${year} ${month}` : contract;
}

function byExpiry(a: string, b: string): number {
  return sortableName(a).localeCompare(sortableName(b), 'en', { numeric: true });
}

/** By symbol and day. */
function quotedIn(rows: readonly BarRow[]): Map<string, Map<Day, Quoted[]>> {
  const symbols = new Map<string, Map<Day, Quoted[]>>();
  for (const [index, { message, contracts, volume, isSkipped }] of rows.entries()) {
    if (message.type !== 'bar' || contracts === undefined || isSkipped) continue;
    const { symbol, bar } = message;
    const days = symbols.get(symbol) ?? new Map<Day, Quoted[]>();
    symbols.set(symbol, days);
    if (!days.has(bar.day)) days.set(bar.day, []);
    days.get(bar.day)?.push({ index, bar, volume: volume || 0, contracts });
  }
  return symbols;
}

/**
 * Of a day's rows for several contracts, keeps that of the nearest, and gives it the others' prices. A contract is
 * followed for as long as it has rows. Names take many forms, so the nearest is first of all the one whose rows end first.
 */
export function nearestContracts(rows: readonly BarRow[], counts: RowCounts): BarRow[] {
  const chosen = [...rows];
  for (const days of quotedIn(rows).values()) {
    const lastDays = new Map<string, Day>();
    for (const [day, quoted] of days) for (const { contracts } of quoted) lastDays.set(contracts.own, day);
    // Different products must not be taken for one series. Names without a year are those of products.
    if (![...lastDays.keys()].every((name) => name === '' || /\d/.test(name))) continue;
    const isMixed = (quoted: readonly Quoted[]): boolean =>
      new Set(quoted.flatMap(({ contracts }) => (contracts.own ? contracts.product : []))).size > 1;
    if ([...days.values()].some(isMixed)) continue;
    let followed: string | undefined;
    let before = new Map<string, number>();
    for (const quoted of days.values()) {
      const preferences = ({ contracts: { own }, volume }: Quoted): number[] => [
        Number(own !== followed),
        Number(!before.has(own)),
        lastDays.get(own) ?? 0,
        -volume,
      ];
      const [nearest] = quoted.toSorted((a, b) => {
        const others = preferences(b);
        return (
          preferences(a).reduce((order, each, i) => order || each - others[i], 0) ||
          byExpiry(a.contracts.own, b.contracts.own)
        );
      });
      followed = nearest.contracts.own;
      before = new Map(quoted.map(({ contracts, bar }) => [contracts.own, bar.close]));
      for (const { index, contracts } of quoted) {
        const isOther = contracts.own !== followed;
        counts.otherContracts += Number(isOther);
        chosen[index] = isOther
          ? { ...rows[index], isSkipped: true }
          : {
              ...rows[index],
              contracts: { ...contracts, prices: new Map([...contracts.prices, ...before]) },
            };
      }
    }
  }
  return chosen;
}

/** Warns of the changes of contract that have to count as returns. */
export class RollWarnings {
  private count = 0;

  constructor(
    private readonly path: string,
    private readonly log: Log,
  ) {}

  add(symbol: string, day: Day, from: string, to: string): void {
    if (++this.count > MOST_NAMED_ROLLS) return;
    this.warn(
      `the contract of ${symbol} changes from ${from} to ${to} on ${formatDay(day)}; with no previous price of ${to} ` +
        'to use, the gap between the two counts as a return',
    );
  }

  finish(): void {
    if (this.count > MOST_NAMED_ROLLS)
      this.warn(`${this.count - MOST_NAMED_ROLLS} more changes of contract count as returns`);
  }

  private warn(text: string): void {
    this.log.warn(`${displayName(this.path)}: ${text}`);
  }
}

/** The price that a row has of the contract of another. */
function priceOf(contract: Contracts, row: Contracts): number {
  const names = [contract.own, ...contract.parts.filter((part) => !row.parts.includes(part))];
  return names.map((name) => row.prices.get(name)).find((price) => price !== undefined) ?? NaN;
}

/** Gives the first day of a contract that contract's own return, or failing that the old one's. */
export function roller(warnings: RollWarnings, counts: RowCounts): Step {
  return withDayBefore<{ close: number; contracts?: Contracts }>(({ contracts }, bar, symbol, before) => {
    const old = before?.contracts;
    // A row that names no contract is of the same one, but the others' prices are stale by then.
    if (!contracts?.own)
      return [
        bar,
        { close: bar.close, contracts: old && { ...old, prices: contracts?.prices ?? new Map() } },
      ];
    const kept = { close: bar.close, contracts };
    // An adjusted close has allowed for the change.
    if (before === undefined || old === undefined || old.own === contracts.own || bar.logReturn !== undefined)
      return [bar, kept];
    const logReturn = [
      bar.close / priceOf(contracts, old),
      // A continuous series repeats the old contract's close there.
      contracts.previousPrice === before.close ? NaN : bar.close / contracts.previousPrice,
      priceOf(old, contracts) / before.close,
    ]
      .map(Math.log)
      .find(Number.isFinite);
    if (logReturn === undefined) warnings.add(symbol, bar.day, old.own, contracts.own);
    else counts.rolls++;
    return [logReturn === undefined ? bar : { ...bar, logReturn }, kept];
  });
}
