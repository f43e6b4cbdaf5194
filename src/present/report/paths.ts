// The daily figures behind a series' chart.
import { gzipSync } from 'node:zlib';
import { returnOf, modelRecords, type ModelRecord, type ModelOutcome } from '../../evaluation/outcomes.js';
import { parseDay, type Day } from '../../market/time.js';
import { percentDecimalsFor } from '../view/format.js';
import { moneyDecimalsFor } from '../view/money.js';
import {
  packColumn,
  unitsPerOne,
  unpackColumn,
  type PackedColumn,
  type PackedPaths,
} from '../view/packed-paths.js';

export interface Paths {
  /** For a book, whose `returns` are profits. */
  readonly isMoney?: true;
  readonly days: readonly Day[];
  readonly returns: ArrayLike<number>;
  /** In the order of the report's results. */
  readonly models: readonly ModelRecord[];
}

export function pathsOf(
  models: readonly string[],
  outcomes: readonly (ModelOutcome & { readonly date: string })[],
): Paths {
  const first = outcomes.filter(({ model }) => model === models[0]);
  return {
    days: first.map(({ date }) => Number(parseDay(date))),
    returns: first.map(returnOf),
    models: modelRecords(models, outcomes),
  };
}

/** Base 64 of gzipped JSON. It holds no names, and so nothing that came as text from a file. */
export function packedText({ isMoney, days, returns, models }: Paths): string {
  const medianVar = Float64Array.from(models[0].limits[0].var).sort()[days.length >> 1];
  const rounding = { isMoney, decimals: (isMoney ? moneyDecimalsFor : percentDecimalsFor)(medianVar) };
  const scale = unitsPerOne(rounding);
  const packed: PackedPaths = {
    ...rounding,
    epochDays: packColumn(days, 1),
    returns: packColumn(returns, scale),
    models: models.map(({ limits }) => {
      const guide = packColumn(limits[0].es ?? [], scale);
      const wholeGuide = unpackColumn(guide, 1);
      const pack = (values: ArrayLike<number>): PackedColumn => packColumn(values, scale, wholeGuide);
      return {
        guide,
        limits: limits.map(({ level, side, var: vars, es = [], hitDays }) => ({
          level,
          side,
          var: pack(vars),
          es: pack(es),
          hitDays,
        })),
      };
    }),
  };
  return gzipSync(JSON.stringify(packed)).toString('base64');
}
