import {
  FieldError,
  isGiven,
  isSymbol,
  readNumber,
  readSymbol,
  shown,
  type Fields,
} from '../market/fields.js';

/** Negative for a short position. A value is money, and stays the same from day to day; a quantity follows the price. */
export type Amount = { readonly value: number } | { readonly quantity: number };

export interface Position {
  readonly book: string;
  readonly symbol: string;
  readonly amount: Amount;
}

const MOST_AMOUNT = 1e18;

export function readBookName(fields: Fields): string {
  if (isSymbol(fields.book)) return fields.book;
  if (!isGiven(fields.book)) throw new FieldError('missing-field', 'book is missing');
  const rule = 'text of up to 64 characters, with no comma, control character or outer space';
  throw new FieldError('invalid-field', `book ${shown(fields.book)} is not ${rule}`);
}

export function readPosition(fields: Fields): Position {
  const place = { book: readBookName(fields), symbol: readSymbol(fields) };
  const [name, other] = ['value', 'quantity'].filter((each) => isGiven(fields[each]));
  if (name === undefined) throw new FieldError('missing-field', 'a position needs a value or a quantity');
  if (other !== undefined)
    throw new FieldError('invalid-field', 'a position has a value or a quantity, not both');
  const size = readNumber(fields, name, -MOST_AMOUNT, MOST_AMOUNT);
  return { ...place, amount: name === 'value' ? { value: size } : { quantity: size } };
}

export function isSameAmount(a: Amount | null, b: Amount | null): boolean {
  if (a === null || b === null) return a === b;
  return 'value' in a ? 'value' in b && a.value === b.value : 'quantity' in b && a.quantity === b.quantity;
}

export function valueAt(amount: Amount, price: number): number {
  return 'value' in amount ? amount.value : amount.quantity * price;
}

export function positionKey({ book, symbol }: Omit<Position, 'amount'>): string {
  return `${book},${symbol}`;
}
