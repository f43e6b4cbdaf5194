import { SIDES } from '../../evaluation/record.js';
import { symbolPattern } from '../../market/markets.js';
import { alertLimitsOf } from '../../settings/alert-limits.js';
import type { Settings } from '../../settings/definitions.js';
import { labelText } from './exposition.js';
import type { SymbolSnapshot } from '../figures/symbol-snapshot.js';
import { seriesPerSymbol, type Detail, type ShownSymbol } from './symbol-metrics.js';

/** Decides how much of each symbol a scrape shows. */
export class SeriesBudget {
  private readonly full: Detail;
  private readonly reduced: Detail;
  private readonly watchList: readonly RegExp[];
  private readonly mostSymbolsInFull: number;

  constructor(settings: Settings) {
    const { models, levels, briefMetrics } = settings;
    const watched = alertLimitsOf(settings);
    const detailAt = (shownLevels: readonly number[]): Detail =>
      models.map((model, index) => ({
        index,
        labels: labelText({ model }),
        limits: shownLevels.flatMap((level) =>
          SIDES.map((side, i) => ({
            index: 2 * levels.indexOf(level) + i,
            labels: labelText({ model, level, side }),
          })),
        ),
      }));
    this.full = detailAt(levels);
    this.reduced = [detailAt(briefMetrics ? [watched.level] : levels)[models.indexOf(watched.model)]];
    this.watchList = settings.watchList.map(symbolPattern);
    this.mostSymbolsInFull = settings.seriesBudget / seriesPerSymbol(models.length, levels.length);
  }

  shown(snapshots: readonly SymbolSnapshot[]): ShownSymbol[] {
    const isWithin = snapshots.length <= this.mostSymbolsInFull;
    return snapshots.map((snapshot) => ({
      snapshot,
      labels: snapshot.labels,
      detail:
        isWithin || this.watchList.some((pattern) => pattern.test(snapshot.symbol))
          ? this.full
          : this.reduced,
    }));
  }
}
