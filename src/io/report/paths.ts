// The daily figures behind a series' chart.
import { gzipSync } from 'node:zlib';
import type { OutcomeEvent } from '../../engine/events.js';
import type { Side } from '../../evaluation/record.js';
import { parseDay, type Day } from '../../market/time.js';
import { percentDecimalsFor } from '../../view/format.js';
import {
  packColumn,
  unitsPerOne,
  unpackColumn,
  type PackedColumn,
  type PackedPaths,
} from '../../view/packed-paths.js';

export interface LimitPath {
  readonly level: number;
  readonly side: Side;
  readonly var: ArrayLike<number>;
  readonly es: ArrayLike<number>;
  readonly hitDays: readonly number[];
}

export interface Paths {
  readonly days: readonly Day[];
  readonly returns: ArrayLike<number>;
  /** By model and then by limit, in the order of the report's results. */
  readonly models: readonly (readonly LimitPath[])[];
}

export function pathsOfOutcomes(outcomes: readonly OutcomeEvent[], models: readonly string[]): Paths {
  const byModel = models.map((name) => outcomes.filter(({ model }) => model === name));
  return {
    days: byModel[0].map(({ date }) => Number(parseDay(date))),
    returns: byModel[0].map((outcome) => outcome.return),
    models: byModel.map((own) =>
      own[0].risk.map(({ level, side }, limit) => ({
        level,
        side,
        var: own.map(({ risk }) => risk[limit].var),
        es: own.map(({ risk }) => risk[limit].es),
        hitDays: own.flatMap(({ risk }, day) => (risk[limit].exceeded ? [day] : [])),
      })),
    ),
  };
}

/** Base 64 of gzipped JSON. It holds no names, and so nothing that came as text from a file. */
export function packedText({ days, returns, models }: Paths): string {
  const medianVar = Float64Array.from(models[0][0].var).sort()[days.length >> 1];
  const percentDecimals = percentDecimalsFor(medianVar);
  const scale = unitsPerOne(percentDecimals);
  const packed: PackedPaths = {
    percentDecimals,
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
