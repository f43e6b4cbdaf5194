// The counts, controls and captions around the table. They are written from a reply, so they match its figures.
import type { SymbolsReply } from '../../view/api.js';
import { countText, levelText } from '../../view/format.js';
import { byId, element, fill } from '../common/dom.js';

function offer(
  id: string,
  options: readonly (readonly [value: string, text: string])[],
  chosen: string,
): void {
  const select = byId(id, HTMLSelectElement);
  fill(select, ...options.map(([value, text]) => new Option(text, value)));
  if (select.value !== chosen) select.value = chosen;
}

function showCounts({ counts }: SymbolsReply): void {
  const tile = (count: number, text: string, tone = ''): Node =>
    element('div', count > 0 ? tone : '', element('b', '', countText(count)), ` ${text}`);
  fill(
    byId('counts', HTMLElement),
    tile(counts.beyondVar, 'beyond VaR now', 'bad'),
    ...(counts.recovered > 0 ? [tile(counts.recovered, 'crossed and recovered', 'bad')] : []),
    tile(counts.lastBeyondVar, 'beyond VaR at last close', 'bad'),
    tile(counts.unknown, 'without a forecast', 'warn'),
    tile(counts.symbols, `${counts.symbols === 1 ? 'symbol' : 'symbols'} on this instance`),
  );
}

export function showOverview(reply: SymbolsReply, chartModel: string): void {
  const { model, level, side, models, levels } = reply;
  const modelOptions = models.map((name) => [name, name] as const);
  offer('model', modelOptions, model);
  offer('chartModel', modelOptions, chartModel || model);
  const levelOptions = levels.map((each) => [String(each), levelText(each)] as const);
  for (const id of ['level', 'bookLevel']) offer(id, levelOptions, String(level));
  offer(
    'side',
    [
      ['long', 'long'],
      ['short', 'short'],
    ],
    side,
  );
  fill(
    byId('scope', HTMLElement),
    `One-day ${levelText(level)} VaR and ES of a ${side} position, from ${model}, for the trading day after each symbol's last close. Losses, VaR and ES are log returns.`,
  );
  showCounts(reply);
}
