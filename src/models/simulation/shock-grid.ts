// A law as a table of days, evenly spaced in normal score, so that the far tails are as finely resolved as the centre.
import type { Law } from '../../distributions/law.js';
import { clamp } from '../../numerics/clamp.js';
import { normalCdf } from '../../numerics/special.js';
import { mapMeasures } from '../series.js';
import type { StandardisedDays } from './standardised-days.js';

/** Beyond it lie 3.4 in a million on each side. They all get their mean, which keeps ES and bounds every shock. */
const LAST_SCORE = 4.5;
/** Quantiles are slow, so only the ends of these pieces are exact. */
const PIECES = 256;
const CELLS_PER_PIECE = 16;
const INNER_CELLS = PIECES * CELLS_PER_PIECE;
const CELL_WIDTH = (2 * LAST_SCORE) / INNER_CELLS;
const CELLS = INNER_CELLS + 2;

/** The day of the grid that stands for a standard normal draw. */
export function cellOf(score: number): number {
  return clamp(1 + Math.floor((score + LAST_SCORE) / CELL_WIDTH), 0, CELLS - 1);
}

interface Outline {
  readonly knots: Float64Array;
  readonly lowest: number;
  readonly highest: number;
}

const outlines = new WeakMap<Law, Outline>();
let cellProbabilities: Float64Array | undefined;

function outlineOf(law: Law): Outline {
  const outline = outlines.get(law) ?? {
    knots: Float64Array.from({ length: PIECES + 1 }, (_, i) =>
      law.quantile(normalCdf(LAST_SCORE * ((2 * i) / PIECES - 1))),
    ),
    lowest: law.lowerTailMean(normalCdf(-LAST_SCORE)),
    highest: law.upperTailMean(normalCdf(-LAST_SCORE)),
  };
  outlines.set(law, outline);
  return outline;
}

function shocksOf(law: Law): Float64Array {
  const { knots, lowest, highest } = outlineOf(law);
  const shocks = new Float64Array(CELLS);
  for (let cell = 0; cell < INNER_CELLS; cell++) {
    const position = (cell + 0.5) / CELLS_PER_PIECE;
    const piece = Math.floor(position);
    shocks[cell + 1] = knots[piece] + (position - piece) * (knots[piece + 1] - knots[piece]);
  }
  shocks[0] = lowest;
  shocks[CELLS - 1] = highest;
  return shocks;
}

/** The law's shocks, each with the gap and range of the past day whose shock has the same rank. */
export function shockGrid(law: Law, past: StandardisedDays): StandardisedDays {
  cellProbabilities ??= Float64Array.from({ length: CELLS }, (_, cell) =>
    normalCdf((cell - 0.5) * CELL_WIDTH - LAST_SCORE),
  );
  const shocks = shocksOf(law);
  const [days, stretches] = [new Int32Array(CELLS), new Float64Array(CELLS)];
  const byRank = Array.from(past.shocks.keys()).sort((a, b) => past.shocks[a] - past.shocks[b]);
  for (let cell = 0; cell < CELLS; cell++) {
    days[cell] = byRank[Math.floor(cellProbabilities[cell] * byRank.length)];
    // A large move makes the day's range, so that grows with it. A small one says little about it.
    stretches[cell] = Math.max(1, Math.abs(shocks[cell])) / Math.max(1, Math.abs(past.shocks[days[cell]]));
  }
  const measures = mapMeasures((name) => {
    const [lent, column] = [past[name], new Float64Array(CELLS)];
    for (let cell = 0; cell < CELLS; cell++) column[cell] = stretches[cell] * lent[days[cell]];
    return column;
  });
  return { shocks, ...measures };
}
