// Which quotes have a mid that is a price.
import { FieldError, readPrice, type Fields } from './fields.js';

/**
 * A quote is a stub if it passes both bounds of a row: the ask over the bid, and the ask less the bid. Cheap stocks
 * and options are quoted at wide ratios in earnest, but only a few price steps apart.
 */
const STUB_SPREADS = [
  { ratio: 1.25, difference: 5 },
  { ratio: 5, difference: 1 },
  { ratio: 50, difference: 0 },
];

/** Of the mid. A narrower quote is never taken for a stub. */
export const LEAST_STUB_SPREAD = 0.05;
const MOST_USUAL_SPREADS = 20;
const SPREAD_DECAY = 0.9;

export function meanSpread(mean: number, spread: number): number {
  return SPREAD_DECAY * mean + (1 - SPREAD_DECAY) * spread;
}

interface Quote {
  /** The mid. */
  readonly price: number;
  readonly spread: number;
}

/** Why a quote that is far wider than its symbol's others has no mid. Undefined if it has one. */
export function suddenStub(
  { price, spread }: Quote,
  usualSpread: number,
  lastPrice: number,
): string | undefined {
  if (spread <= LEAST_STUB_SPREAD * price || spread <= MOST_USUAL_SPREADS * usualSpread) return undefined;
  // Spreads widen in a crash. Once both sides have left the last price this far behind, the mid is the better guess.
  if (Math.abs(price - lastPrice) > spread) return undefined;
  const [shown, shownUsual] = [spread, usualSpread].map((each) => Number(each.toPrecision(4)));
  return `its spread is ${shown} where ${shownUsual} is usual, and a stub quote has no mid`;
}

export function readQuote(fields: Fields): Quote {
  const bid = readPrice(fields, 'bid');
  const ask = readPrice(fields, 'ask');
  if (bid > ask)
    throw new FieldError('invalid-quote', `bid ${bid} is above ask ${ask}, and a crossed quote has no mid`);
  for (const { ratio, difference } of STUB_SPREADS) {
    if (ask > ratio * bid && ask - bid > difference)
      throw new FieldError(
        'invalid-quote',
        `bid ${bid} is far below ask ${ask}, and a stub quote has no mid`,
      );
  }
  return { price: (bid + ask) / 2, spread: ask - bid };
}
