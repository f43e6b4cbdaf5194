// Series that exist for the alert rules. They cover the watched limits only, and no symbol that has had only history.
import { CLUSTER_DAYS } from '../../evaluation/cluster.js';
import { formatDay } from '../../market/time.js';
import type { AlertLimits } from '../../settings/alert-limits.js';
import type { LimitSnapshot, ModelSnapshot } from '../figures/model-snapshot.js';
import type { SymbolSnapshot } from '../figures/symbol-snapshot.js';
import { labelText, type Family, type Figure } from './exposition.js';

/** Calendar days. A day that nobody mends must not keep its alert up for years. */
const INCOMPLETE_SHOWN_DAYS = 7;

export function alertFamilies({ model, level, sides }: AlertLimits): Family<SymbolSnapshot>[] {
  const modelLabels = labelText({ model });
  const limitLabels = {
    long: labelText({ model, level, side: 'long' }),
    short: labelText({ model, level, side: 'short' }),
  };
  const watchedModel = ({ isLive, daily }: SymbolSnapshot): ModelSnapshot | undefined =>
    isLive ? daily.models.find(({ name }) => name === model) : undefined;
  const perLimit = (
    name: string,
    help: string,
    read: (limit: LimitSnapshot) => Figure,
  ): Family<SymbolSnapshot> => ({
    name,
    help,
    series(snapshot, emit) {
      for (const limit of watchedModel(snapshot)?.limits ?? []) {
        if (limit.level === level && sides.includes(limit.side))
          emit(`${snapshot.labels},${limitLabels[limit.side]}`, read(limit));
      }
    },
  });
  return [
    perLimit(
      'recent_exceedances',
      `Exceedances on the last ${CLUSTER_DAYS} scored days.`,
      ({ tests }) => tests?.cluster.statistic,
    ),
    perLimit('cluster_p_value', 'Chance of at least that many.', ({ tests }) => tests?.cluster.pValue),
    {
      name: 'refused_refits',
      help: 'Fits refused in a row since the one in effect.',
      series: (snapshot, emit) =>
        emit(`${snapshot.labels},${modelLabels}`, watchedModel(snapshot)?.refusedRefits),
    },
    {
      name: 'incomplete_day',
      help: `1 for each of the last ${INCOMPLETE_SHOWN_DAYS} days whose ticks stopped early, until it is mended.`,
      series({ labels, daily }, emit) {
        for (const day of daily.incompleteDays)
          if (day > daily.asOf - INCOMPLETE_SHOWN_DAYS)
            emit(`${labels},${labelText({ date: formatDay(day) })}`, 1);
      },
    },
    {
      name: 'provisional',
      help: 'Present while a forecast that was restated waits for its new fit.',
      series({ labels, daily }, emit) {
        for (const { name, isProvisional } of daily.models)
          if (isProvisional) emit(`${labels},${labelText({ model: name })}`, 1);
      },
    },
    {
      name: 'next_close_timestamp_seconds',
      help: 'When the next day that is sure to trade ends, and so a new forecast is due.',
      series: ({ labels, isLive, daily }, emit) =>
        emit(labels, isLive ? daily.nextCloseMs / 1000 : undefined),
    },
  ];
}

export const ALERT_LIMIT_FAMILY: Family<AlertLimits> = {
  name: 'alert_limit',
  help: '1 for each model, level and side that alerts watch.',
  series({ model, level, sides }, emit) {
    for (const side of sides) emit(labelText({ model, level, side }), 1);
  },
};
