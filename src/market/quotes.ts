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

export function readQuote(fields: Fields): { price: number; spread: number } {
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
