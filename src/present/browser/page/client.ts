import type { SymbolReply, SymbolsReply } from '../../view/api.js';
import type { BookReply, BooksReply } from '../../view/book-api.js';
import { queryOf, type Choices } from './choices.js';

export const PAGE_ROWS = 50;
/** About as high as the chart beside them. */
export const POSITION_ROWS = 10;

/** The engine does not run this model or level, or the address was mistyped. */
export class RefusedChoice extends Error {}

function ask(route: string, values: Record<string, string>, signal: AbortSignal): Promise<Response> {
  return fetch(`api/${route}?${queryOf(values)}`, { signal });
}

async function bodyOf<Body>(response: Response): Promise<Body> {
  if (response.status === 400) throw new RefusedChoice(((await response.json()) as { error: string }).error);
  if (!response.ok) throw new Error(`status ${response.status}`);
  return (await response.json()) as Body;
}

export async function fetchSymbols(
  { model, level, side, search, sort, order, offset }: Choices,
  signal: AbortSignal,
): Promise<SymbolsReply> {
  const values = { model, level, side, search: search.trim(), sort, order, offset, limit: String(PAGE_ROWS) };
  return bodyOf(await ask('symbols', values, signal));
}

/** A symbol is read a moment after the table, and a tick or a close in between must not make the two disagree. */
export function asInTable(reply: SymbolReply, { model, symbols }: SymbolsReply): SymbolReply {
  const row = symbols.find(({ symbol }) => symbol === reply.symbol);
  if (row === undefined || model !== reply.model) return reply;
  const days = reply.days.filter(({ date }) => date <= (row.asOf ?? ''));
  return { ...reply, ...row, days, horizon: row.asOf === reply.asOf ? reply.horizon : null };
}

/** Undefined if the engine has no such symbol. */
export async function fetchSymbol(
  { symbol, model, chartModel, level, side }: Choices,
  signal: AbortSignal,
): Promise<SymbolReply | undefined> {
  const response = await ask('symbol', { symbol, model: chartModel || model, level, side }, signal);
  return response.status === 404 ? undefined : bodyOf(response);
}

export async function fetchBooks(
  { level, bookSort: sort, bookOrder: order, bookOffset: offset }: Choices,
  signal: AbortSignal,
): Promise<BooksReply> {
  return bodyOf(await ask('books', { level, sort, order, offset, limit: String(PAGE_ROWS) }, signal));
}

/** Undefined if none is chosen, or the engine has no such book. */
export async function fetchBook(
  { book, level, positionOffset: offset }: Choices,
  signal: AbortSignal,
): Promise<BookReply | undefined> {
  if (book === '') return undefined;
  const response = await ask('book', { book, level, offset, limit: String(POSITION_ROWS) }, signal);
  return response.status === 404 ? undefined : bodyOf(response);
}
