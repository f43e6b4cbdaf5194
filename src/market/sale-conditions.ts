// Which prices of the day a trade may set, by each vendor's rules for its daily bars.
// docs/inputs.md names the codes, and says what they were checked against.
import { isFields, type Fields } from './fields.js';
import type { Eligibility } from './messages.js';

/** Undefined for a trade that says nothing of its conditions. */
export type SaleConditions = (trade: unknown) => Eligibility | undefined;

type Codes = Partial<Record<Eligibility, string>>;

/** Of a trade's several conditions, the one that comes first here decides. */
const PRECEDENCE = ['nothing', 'range', 'corrected-close', 'close'] as const;

function ruleOf(codes: Codes): (conditions: readonly unknown[]) => Eligibility {
  const ranks = new Map(
    PRECEDENCE.flatMap((sets, rank) => (codes[sets]?.split(' ') ?? []).map((code) => [code, rank] as const)),
  );
  return (conditions) => {
    let rank = Infinity;
    for (const code of conditions) rank = Math.min(rank, ranks.get(String(code)) ?? Infinity);
    return PRECEDENCE.at(rank) ?? 'last';
  };
}

const polygon = ruleOf({
  // From 42 to 54 there are also cancels, corrections and errors. Those from 201 on are for options.
  nothing: '2 7 12 13 15 16 20 21 29 37 42 43 44 46 48 49 52 53 54 201 203 205 207',
  range: '5 10 22 32 33 202 206',
  close: '8 19',
  'corrected-close': '38',
});

const UTP = { nothing: 'C H I M N Q R T U V W 7', range: 'G P Z 4', close: '6', 'corrected-close': '9' };
const utp = ruleOf(UTP);
/** B is an average price here, but a bunched trade on Nasdaq's tape. */
const cta = ruleOf({ ...UTP, nothing: `${UTP.nothing} B` });
const opra = ruleOf({ nothing: 'A C E G', range: 'B F' });

const finnhub = ruleOf({
  nothing: '3 5 10 12 16 17 20 22 24 25 26 37',
  range: '9 21 30 32',
  close: '35 36',
  'corrected-close': '39',
});

function ofTrades(rule: (trade: Fields) => Eligibility | undefined): SaleConditions {
  return (trade) => (isFields(trade) ? rule(trade) : undefined);
}

/** A regular trade may have no `c`. In a crypto trade it is the side. */
export const polygonConditions = ofTrades(({ ev, c }) =>
  ev === 'T' ? polygon(Array.isArray(c) ? c : []) : undefined,
);

export const alpacaConditions = ofTrades(({ T: type, u: update, c, z: tape }) => {
  if (type === 'x' || type === 'c' || update === 'canceled' || update === 'incorrect') return 'nothing';
  if (type !== 't') return undefined;
  // An option's trade has one letter, a stock's a list, and a crypto trade neither.
  if (typeof c === 'string') return opra([c]);
  return Array.isArray(c) ? (tape === 'C' ? utp : cta)(c) : undefined;
});

/** Crypto and currency symbols begin with their venue and a colon. */
export const finnhubConditions = ofTrades(({ s: symbol, c }) =>
  Array.isArray(c) && !String(symbol).includes(':') ? finnhub(c) : undefined,
);
