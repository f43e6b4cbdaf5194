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
    tile(counts.lastBeyondVar, 'beyond VaR at last close', 'bad'),
    tile(counts.unknown, 'without a forecast', 'warn'),
    tile(counts.symbols, `${counts.symbols === 1 ? 'symbol' : 'symbols'} on this instance`),
  );
}

function showPager({ counts, matched, symbols }: SymbolsReply, offset: number): void {
  const end = offset + symbols.length;
  const none = counts.symbols === 0 ? 'No symbol has been seen yet.' : 'No symbol matches the search.';
  const range = `${countText(offset + 1)}–${countText(end)} of ${countText(matched)}`;
  fill(byId('range', HTMLElement), matched === 0 ? none : range);
  for (const [id, isAtEnd] of [
    ['previous', offset === 0],
    ['next', end >= matched],
  ] as const) {
    const button = byId(id, HTMLButtonElement);
    button.disabled = isAtEnd;
    button.hidden = symbols.length === matched;
  }
}

export function showOverview(reply: SymbolsReply, offset: number, chartModel: string): void {
  const { model, level, side, models, levels } = reply;
  const modelOptions = models.map((name) => [name, name] as const);
  offer('model', modelOptions, model);
  offer('chartModel', modelOptions, chartModel || model);
  offer(
    'level',
    levels.map((each) => [String(each), levelText(each)]),
    String(level),
  );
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
  showPager(reply, offset);
}
