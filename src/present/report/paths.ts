// The daily figures behind a series' chart.
import { gzipSync } from 'node:zlib';
import type { OutcomeEvent } from '../../engine/events.js';
import type { Side } from '../../evaluation/record.js';
import { parseDay, type Day } from '../../market/time.js';
import type { BookOutcomeEvent } from '../../books/events.js';
import { percentDecimalsFor } from '../view/format.js';
import { moneyDecimalsFor } from '../view/money.js';
import {
  packColumn,
  unitsPerOne,
  unpackColumn,
  type PackedColumn,
  type PackedPaths,
} from '../view/packed-paths.js';

export interface LimitPath {
  readonly level: number;
  readonly side: Side;
  readonly var: ArrayLike<number>;
  readonly es: ArrayLike<number>;
  readonly hitDays: readonly number[];
}

export interface Paths {
  /** For a book, whose `returns` are profits. */
  readonly isMoney?: true;
  readonly days: readonly Day[];
  readonly returns: ArrayLike<number>;
  /** By model and then by limit, in the order of the report's results. */
  readonly models: readonly (readonly LimitPath[])[];
}

interface JudgedFigure {
  readonly level: number;
  /** A book has none: its loss is the long side of its profit. */
  readonly side?: Side;
  readonly var: number;
  readonly es: number;
  readonly exceeded: boolean;
}

function limitPaths(outcomes: readonly { readonly risk: readonly JudgedFigure[] }[]): LimitPath[] {
  return outcomes[0].risk.map(({ level, side = 'long' }, limit) => ({
    level,
    side,
    var: outcomes.map(({ risk }) => risk[limit].var),
    es: outcomes.map(({ risk }) => risk[limit].es),
    hitDays: outcomes.flatMap(({ risk }, day) => (risk[limit].exceeded ? [day] : [])),
  }));
}

export function pathsOfOutcomes(outcomes: readonly OutcomeEvent[], models: readonly string[]): Paths {
  const byModel = models.map((name) => outcomes.filter(({ model }) => model === name));
  return {
    days: byModel[0].map(({ date }) => Number(parseDay(date))),
    returns: byModel[0].map((outcome) => outcome.return),
    models: byModel.map(limitPaths),
  };
}

export function pathsOfProfits(outcomes: readonly BookOutcomeEvent[]): Paths {
  return {
    isMoney: true,
    days: outcomes.map(({ date }) => Number(parseDay(date))),
    returns: outcomes.map(({ profit }) => profit),
    models: [limitPaths(outcomes)],
  };
}

/** Base 64 of gzipped JSON. It holds no names, and so nothing that came as text from a file. */
export function packedText({ isMoney, days, returns, models }: Paths): string {
  const medianVar = Float64Array.from(models[0][0].var).sort()[days.length >> 1];
  const rounding = { isMoney, decimals: (isMoney ? moneyDecimalsFor : percentDecimalsFor)(medianVar) };
  const scale = unitsPerOne(rounding);
  const packed: PackedPaths = {
    ...rounding,
    epochDays: packColumn(days, 1),
    returns: packColumn(returns, scale),
    models: models.map((limits) => {
      const guide = packColumn(limits[0].es, scale);
      const wholeGuide = unpackColumn(guide, 1);
      const pack = (values: ArrayLike<number>): PackedColumn => packColumn(values, scale, wholeGuide);
      return {
        guide,
        limits: limits.map((limit) => ({ ...limit, var: pack(limit.var), es: pack(limit.es) })),
      };
    }),
  };
  return gzipSync(JSON.stringify(packed)).toString('base64');
}
