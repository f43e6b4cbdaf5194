// What is said of the chosen book, a paragraph for each thing that applies.
import type { BookReply } from '../../view/book-api.js';
import { countOf, countText, levelText } from '../../view/format.js';
import { coverageText } from '../../view/money.js';
import { LEFT_OUT_TEXTS, type LeftOutReason } from '../../view/positions.js';
import { element } from '../common/dom.js';
import { amountText, isPartial } from './book-cells.js';
import { recordText } from './cells.js';

const MOST_NAMED = 10;
const TOO_LOW = ' There are too few scenarios for this level, so the figures are the worst one, and too low.';

function leftOutText({ coverage, leftOut, positionCount }: BookReply): string {
  const reasons = Object.entries(leftOut).map(
    ([reason, count]) => `${countText(count)} with ${LEFT_OUT_TEXTS[reason as LeftOutReason]}`,
  );
  if (reasons.length === 0) return '';
  return `Profit, VaR and ES cover only ${coverageText(coverage)} of the gross value. Of ${countOf(positionCount ?? 0, 'position')}, they leave out ${reasons.join(', ')}.`;
}

function incompleteText({ incomplete = [], asOf, coverage }: BookReply): string {
  if (incomplete.length === 0) return '';
  const names =
    incomplete.slice(0, MOST_NAMED).join(', ') + (incomplete.length > MOST_NAMED ? ' and others' : '');
  return `The last day up to ${asOf} is incomplete for ${names}, as the ticks stopped early. VaR and ES include these positions at their last price, but only ${coverageText(coverage)} of the gross value rests on a full day.`;
}

function forecastTexts(reply: BookReply): string[] {
  const { asOf, level, horizon, es, diversification, currency } = reply;
  const money = (amount: number | null): string => amountText(amount, reply);
  if (asOf === null)
    return ['It has no forecast yet. That comes once each of its symbols has a close, or at the deadline.'];
  if (es === null || diversification === null)
    return [`It has no forecast at ${levelText(level)} after ${asOf}.`];
  return [
    `For the trading day after ${asOf}, at ${levelText(level)}${currency === null ? '' : `, in ${currency}`}: VaR ${money(reply.var)}, ES ${money(es)}, ` +
      `from ${countOf(reply.scenarios ?? 0, 'scenario')}. Gross value ${money(reply.gross)}, net ${money(reply.net)}.${reply.tooFewScenarios ? TOO_LOW : ''}`,
    horizon === null
      ? ''
      : `Over ${horizon.days} trading days: VaR ${money(horizon.var)}, ES ${money(horizon.es)}.${horizon.tooFewScenarios ? TOO_LOW : ''}`,
    `Diversification benefit ${money(diversification)}: each on its own, the positions' one-day ES would add up to ${money(es + diversification)}.`,
  ];
}

function currentText(reply: BookReply): string {
  const { changed, level, coverage, var: valueAtRisk, tooFewScenarios } = reply.current;
  if (!changed) return '';
  const now =
    valueAtRisk === null
      ? 'They now have no VaR.'
      : `Their ${levelText(level)} VaR is now ${amountText(valueAtRisk, reply)}, covering ${coverageText(coverage)}.`;
  return `The positions have changed since the close. ${now}${tooFewScenarios ? TOO_LOW : ''} All else here is of the positions at the close.`;
}

function partialDaysText({ days }: BookReply): string {
  const count = days.filter(({ coverage }) => isPartial(coverage)).length;
  return count === 0 ? '' : ` On ${countOf(count, 'day')} only a part of the book was covered.`;
}

export function bookNotes(reply: BookReply): Node[] {
  const paragraphs = (className: string, ...texts: string[]): Node[] =>
    texts.filter((text) => text !== '').map((text) => element('p', className, text));
  return [
    ...paragraphs('banner warn', leftOutText(reply), incompleteText(reply)),
    ...paragraphs('banner', currentText(reply)),
    ...paragraphs('', ...forecastTexts(reply), recordText(reply) + partialDaysText(reply)),
  ];
}
