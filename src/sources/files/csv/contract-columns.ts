// The columns of a futures file that say which contract a price is of.
import { formatDay, type Day } from '../../../market/time.js';
import { monthNamed } from '../dates/month-names.js';
import { isMissing } from './cells.js';
import { folded, roleOf } from './column-names.js';
import type { Columns } from './csv-layout.js';
import { readNumberIn, type NumberFormat } from './numbers.js';

/** What a row says of contracts. */
export interface Contracts {
  /** That of its own price. Empty if it does not say. */
  readonly own: string;
  /** The same in parts, where several columns name it. */
  readonly parts: readonly string[];
  /** What it is a contract for, as far as the row says. */
  readonly product: string;
  /** The prices that it has of other contracts. */
  readonly prices: ReadonlyMap<string, number>;
  /** Its own contract's, or NaN. */
  readonly previousPrice: number;
}

export interface ContractReader {
  /** Whether the rows have columns for the prices of other contracts. */
  readonly hasOthers: boolean;
  read(cells: readonly string[]): Contracts;
}

const CONTRACT_WORDS = `contract kontrakt contrato contratto contrat expiration expiry expires expire expdate maturity
  delivery lasttradedate lasttradingday verfall fälligkeit vencimiento vencimento échéance scadenza контракт 合约 合約
  限月 交割月 到期 월물`;
const CONTRACT = new RegExp(CONTRACT_WORDS.split(/\s+/).map(folded).join('|'), 'g');
/** Beside a symbol that stays the same, these name the contract behind it. */
const CONTRACT_ID =
  /^(instrumentid|localsymbol|rawsymbol|underlyingsymbol|mappedsymbol|dominantid|frontmonth)$/;
/** As in "contract size" and "days to expiry". */
const OTHER_FIGURE =
  /contracts$|days|timeto|size|value|multiplier|volume|qty|quantity|percent|type|unit|traded/;
/** These do not tell one pair of a contract and a price from another. */
const COMMON_WORDS =
  /settlement|settle|closing|close|price|last|px|month|year|date|code|name|symbol|ticker|id$|dt$|front|active|current|main|near(by|est)?|futures?|代码|月份|[月日]/g;
const PREVIOUS_PRICE =
  /^(prev|previous|prior|pre|prvs)(day)?(close|closing|settle|settlement)(price)?$|^[昨前](收盘|结算)价?$/;
const SETTLEMENT = /settle|结算/;
const PRODUCT = /^(product|commodity|root|underlying|market|asset|品种)(code|name|symbol|id)?$/;
/** As in `ESZ3` and `CLN2023`. */
const CONTRACT_CODE = /^[A-Z\d]{0,3}[A-Z][FGHJKMNQUVXZ](\d\d?|20\d\d)$/;
const MONTH_AND_YEAR = /^(\p{L}{3,})\W{0,2}(\d\d|20\d\d)$/u;
/** A number with a fraction, unless it may be a year and month. */
const FRACTION = /^(?!20\d\d\.\d\d?$)-?\d*\.\d*[1-9]\d*$/;
const MONTH_IN_NAME = /jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec/gi;

export interface DatedRow {
  readonly cells: readonly string[];
  readonly day: Day | undefined;
}

function isContractName(name: string): boolean {
  const word = folded(name);
  const isFigure = name.includes('%') || OTHER_FIGURE.test(word) || /price$|close$|settle$/.test(word);
  return CONTRACT_ID.test(word) || (word.search(CONTRACT) >= 0 && !isFigure);
}

/** What `NEXT_CONTRACT` and `Next Price` share. */
function stemOf(name: string): string {
  const word = folded(name);
  return CONTRACT_ID.test(word) || /^(close|price)$/.test(roleOf(name) ?? '')
    ? ''
    : word.replace(CONTRACT, '').replace(COMMON_WORDS, '');
}

function holdsContracts(name: string, column: number, rows: readonly DatedRow[]): boolean {
  const filled = rows.flatMap(({ cells, day }) => {
    const cell = cells[column] ?? '';
    return day === undefined || isMissing(cell) ? [] : [{ cell, day }];
  });
  if (isContractName(name)) return !filled.some(({ cell }) => FRACTION.test(cell));
  if (filled.length === 0) return false;
  if (filled.every(({ cell }) => CONTRACT_CODE.test(cell))) return true;
  // A name such as "Earnings" explains its months, and one that is always that of the row's date is no delivery month.
  if (stemOf(name) !== '') return false;
  const monthIn = (cell: string): number | undefined => {
    const word = MONTH_AND_YEAR.exec(cell)?.[1];
    return word === undefined ? undefined : monthNamed(word);
  };
  return (
    filled.every(({ cell }) => monthIn(cell) !== undefined) &&
    filled.some(({ cell, day }) => monthIn(cell) !== Number(formatDay(day).slice(5, 7)))
  );
}

/** Among the columns that are not `taken`, by their names or by what the sample's rows have in them. */
export function contractColumns(
  names: readonly string[],
  taken: Columns,
  rows: readonly DatedRow[],
): number[] {
  const used = Object.values(taken);
  return [...names.keys()].filter(
    (column) => !used.includes(column) && holdsContracts(names[column], column, rows),
  );
}

/** The letters of a contract's name without its month: `ES` of `ESZ3`, and nothing of `Dec 23`. */
function rootOf(contract: string): string {
  return contract
    .replace(/\p{L}{3,}/gu, (word) => (monthNamed(word) ? '' : word.replace(MONTH_IN_NAME, '')))
    .replace(/[FGHJKMNQUVXZ] ?(\d\d?|19\d\d|20\d\d)$/i, '')
    .replace(/\P{L}/gu, '');
}

/** Undefined if none of the contract columns goes with this column of prices. */
export function contractReader(
  names: readonly string[],
  columns: readonly number[],
  priceColumn: number | undefined,
  numbers: NumberFormat,
): ContractReader | undefined {
  if (columns.length === 0 || priceColumn === undefined) return undefined;
  const stems = names.map(stemOf);
  const pairs = [...new Set(columns.map((column) => stems[column]))].map((stem) => ({
    contract: columns.filter((column) => stems[column] === stem),
    price:
      stem === stems[priceColumn]
        ? priceColumn
        : stems.findIndex((other, column) => other === stem && !columns.includes(column)),
  }));
  const ownPair = pairs.find(({ price }) => price === priceColumn) ?? pairs.find(({ price }) => price < 0);
  if (ownPair === undefined) return undefined;
  const isSettlement = (name: string): boolean => SETTLEMENT.test(folded(name));
  const previous = names.findIndex(
    (name) => PREVIOUS_PRICE.test(folded(name)) && isSettlement(name) === isSettlement(names[priceColumn]),
  );
  const productColumns = [...names.keys()].filter((column) => PRODUCT.test(folded(names[column])));
  const roots = new Map<string, string>();

  const read = (cells: readonly string[]): Contracts => {
    // A column with gaps is often written as decimals, as in 20231200.0.
    const partsIn = ({ contract }: typeof ownPair): string[] =>
      contract.map((column) => (cells[column] ?? '').replace(/\.0+$/, '')).filter((cell) => !isMissing(cell));
    const prices = new Map<string, number>();
    for (const pair of pairs) {
      const price = pair === ownPair ? NaN : readNumberIn(cells[pair.price] ?? '', numbers);
      const parts = partsIn(pair);
      if (price > 0) for (const name of [...parts, parts.join(' ')]) prices.set(name, price);
    }
    const parts = partsIn(ownPair);
    const own = parts.join(' ');
    if (!roots.has(own)) roots.set(own, rootOf(own));
    return {
      own,
      product: [roots.get(own), ...productColumns.map((column) => cells[column])].join(),
      parts,
      prices,
      previousPrice: readNumberIn(cells[previous] ?? '', numbers),
    };
  };
  return { read, hasOthers: pairs.some((pair) => pair !== ownPair && pair.price >= 0) };
}
