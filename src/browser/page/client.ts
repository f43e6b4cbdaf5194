import type { SymbolReply, SymbolsReply } from '../../view/api.js';
import { queryOf, type Choices } from './choices.js';

export const PAGE_ROWS = 50;

/** The engine does not run this model or level, or the address was mistyped. */
export class RefusedChoice extends Error {}

async function bodyOf<Body>(response: Response): Promise<Body> {
  if (response.status === 400) throw new RefusedChoice(((await response.json()) as { error: string }).error);
  if (!response.ok) throw new Error(`status ${response.status}`);
  return (await response.json()) as Body;
}

export async function fetchSymbols(
  { model, level, side, search, sort, order, offset }: Choices,
  signal: AbortSignal,
): Promise<SymbolsReply> {
  const query = queryOf({
    model,
    level,
    side,
    search: search.trim(),
    sort,
    order,
    offset,
    limit: String(PAGE_ROWS),
  });
  return bodyOf(await fetch(`api/symbols?${query}`, { signal }));
}

/** A symbol is read a moment after the table, and a tick or a close in between must not make the two disagree. */
export function asInTable(reply: SymbolReply, { model, symbols }: SymbolsReply): SymbolReply {
  const row = symbols.find(({ symbol }) => symbol === reply.symbol);
  if (row === undefined || model !== reply.model) return reply;
  return { ...reply, ...row, days: reply.days.filter(({ date }) => date <= (row.asOf ?? '')) };
}

/** Undefined if the engine has no such symbol. */
export async function fetchSymbol(
  { symbol, model, chartModel, level, side }: Choices,
  signal: AbortSignal,
): Promise<SymbolReply | undefined> {
  const query = queryOf({ symbol, model: chartModel || model, level, side });
  const response = await fetch(`api/symbol?${query}`, { signal });
  return response.status === 404 ? undefined : bodyOf(response);
}
