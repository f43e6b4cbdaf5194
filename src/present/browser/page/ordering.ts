import { usualOrder } from '../../view/api.js';
import type { TableView } from '../common/live-table.js';

type Ordering = Pick<TableView, 'sort' | 'order'>;
/** Empty for the default. */
type Chosen = Readonly<Record<keyof Ordering, string>>;

export function orderingOf(chosen: Chosen, [usualSort]: readonly string[]): Ordering {
  const sort = chosen.sort || usualSort;
  return { sort, order: chosen.order === 'asc' || chosen.order === 'desc' ? chosen.order : usualOrder(sort) };
}

/** A second click on a heading turns its order round. */
export function orderingAfter(clicked: string, now: Ordering): Chosen {
  return { sort: clicked, order: clicked !== now.sort ? '' : now.order === 'asc' ? 'desc' : 'asc' };
}
