import { CME } from './cme.js';
import { EURONEXT, LONDON, SIX, XETRA } from './europe.js';
import type { Exchange } from './exchange.js';
import { HONG_KONG } from './hong-kong.js';
import { INDIA } from './india.js';
import { NYSE } from './nyse.js';
import { SHANGHAI } from './shanghai.js';
import { SYDNEY } from './sydney.js';
import { TOKYO } from './tokyo.js';
import { TORONTO } from './toronto.js';

export const EXCHANGES: readonly Exchange[] = [
  NYSE,
  LONDON,
  XETRA,
  EURONEXT,
  SIX,
  TOKYO,
  HONG_KONG,
  SHANGHAI,
  INDIA,
  SYDNEY,
  TORONTO,
  CME,
];

/** By any of its names, in any case. */
export function exchangeNamed(name: string): Exchange | undefined {
  const spelling = name.toLowerCase().replace(/[ _]/g, '-');
  return EXCHANGES.find(({ names }) => names.includes(spelling));
}
