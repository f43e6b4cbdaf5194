import { setting } from './definition.js';
import { wholeKind } from './kinds.js';

/** How files and feeds are read. */
export const INPUT_DEFINITIONS = {
  maxMessageBytes: setting(wholeKind(64, 1e8), 1_000_000, 'size of the largest message or line'),
};
