// Why a rename cannot be done, or a straggler used.
import type { Refusal, RejectionReason, Rename } from '../../market/messages.js';
import { formatDay } from '../../market/time.js';
import { dayAt, lastClosedDay } from '../state/days.js';
import type { SymbolState } from '../state/state.js';
import type { FormerName } from './former-names.js';
import type { Placement } from './handover.js';

export function renameRefusal(
  { symbol, to }: Pick<Rename, 'symbol' | 'to'>,
  reason: RejectionReason,
  problem: string,
): Refusal {
  return { type: 'refusal', reason, detail: `${symbol} was not renamed to ${to}: ${problem}`, symbol };
}

export function lateRefusal({ symbol, to, lastDay }: FormerName): Refusal {
  const days = lastDay === null ? '' : `, with its days up to ${formatDay(lastDay)}`;
  return { type: 'refusal', reason: 'late', detail: `${symbol} has been renamed to ${to}${days}`, symbol };
}

/** What keeps a symbol's days from going in front of those that its new name already has. */
export function overlapProblem(old: SymbolState, newer: SymbolState | undefined): string | undefined {
  if (newer === undefined) return undefined;
  const { symbol, days, intraday } = newer;
  const firstDay = days.values.length > 0 ? dayAt(newer, days.firstRow) : intraday.open.at(0)?.day;
  if (firstDay === undefined || (days.firstRow === 0 && firstDay > lastClosedDay(old))) return undefined;
  const extent =
    days.firstRow > 0
      ? 'that is longer than the window'
      : `from ${formatDay(firstDay)}, and ${old.symbol}'s runs to ${formatDay(lastClosedDay(old))}`;
  return `${symbol} has a history of its own ${extent}. To replace it, remove ${symbol} first`;
}

/** The partition that the new name's input arrives on, or why that cannot be known or reached. */
export function destinationOf(
  rename: Rename,
  placement: Placement,
  symbolsHere: Iterable<string>,
): number | Refusal {
  const { partition, partitionCount, mayWriteInput } = placement;
  const refuse = (problem: string): Refusal => renameRefusal(rename, 'invalid-field', problem);
  if (rename.partition === undefined) {
    // The old name alone would not show another partitioner, as it may be at home by chance.
    const stray = [rename.symbol, ...symbolsHere].find((symbol) => placement.homeOf(symbol) !== partition);
    if (stray !== undefined)
      return refuse(
        `${stray} is not on the partition that murmur2 picks, so add "partition", the one that ${rename.to} is sent to`,
      );
  }
  const destination = rename.partition ?? placement.homeOf(rename.to);
  if (destination >= partitionCount)
    return refuse(`there is no partition ${destination}; the last is ${partitionCount - 1}`);
  if (destination !== partition && !mayWriteInput)
    return refuse(
      `its state must go to partition ${destination} of the input topic, and writeCloses is false`,
    );
  return destination;
}
