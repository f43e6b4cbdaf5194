// How uPlot draws outcomes against VaR and ES. The columns are time, outcome, ES, VaR and breach.
import uPlot from 'uplot';
import { DAY_MS } from '../../view/format.js';
import type { Unit } from './unit.js';

const DAY_SECONDS = DAY_MS / 1000;
const TICK_STEPS_IN_DAYS = [1, 2, 7, 14, 30, 60, 90, 180, 365, 730, 1825, 3650, 9125, 18250];
/** Beyond this, days share pixels, and thick lines would hide the outcomes. */
const MOST_SPARSE_DAYS = 1000;
const FONT = '12px system-ui, sans-serif';

function colour(name: string): string {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
}

function dateTicks(_plot: uPlot, seconds: number[], _axis: number, _space: number, step: number): string[] {
  const length = step >= 365 * DAY_SECONDS ? 4 : step >= 28 * DAY_SECONDS ? 7 : 10;
  return seconds.map((time) => new Date(1000 * time).toISOString().slice(0, length));
}

export function plotOptions(unitNow: () => Unit, dayCount: number): Omit<uPlot.Options, 'width' | 'height'> {
  const rule = { stroke: colour('faint'), width: 1 };
  const axis = { stroke: colour('muted'), font: FONT, grid: rule, ticks: { ...rule, size: 4 } };
  const isDense = dayCount > MOST_SPARSE_DAYS;
  const noPoints = { show: false };
  return {
    tzDate: (seconds) => uPlot.tzDate(new Date(1000 * seconds), 'Etc/UTC'),
    legend: { show: false },
    padding: [10, 24, 0, 0],
    cursor: { y: false, points: { size: 6 } },
    scales: {
      x: { range: (_plot, from, to) => [from - DAY_SECONDS, to + DAY_SECONDS] },
      y: { range: (_plot, low, high) => uPlot.rangeNum(Math.min(low, 0), Math.max(high, 0), 0.05, true) },
    },
    axes: [
      {
        ...axis,
        size: 28,
        space: 84,
        incrs: TICK_STEPS_IN_DAYS.map((days) => days * DAY_SECONDS),
        values: dateTicks,
      },
      {
        ...axis,
        size: (_plot, texts: string[] | null) =>
          16 + 8 * Math.max(3, ...(texts ?? []).map(({ length }) => length)),
        label: () => unitNow().axisTitle,
        labelFont: FONT,
        labelSize: 18,
        values: (_plot, amounts) => amounts.map((amount) => unitNow().tickText(amount)),
      },
    ],
    series: [
      {},
      {
        stroke: colour('outcome'),
        fill: colour('outcome'),
        width: 0,
        paths: uPlot.paths.bars?.({ size: [0.7, 8, 1] }),
        points: noPoints,
      },
      { stroke: colour('es'), width: isDense ? 0.4 : 1, dash: [4, 2], points: noPoints },
      { stroke: colour('var'), width: isDense ? 0.7 : 1.5, points: noPoints },
      {
        stroke: colour('bad'),
        paths: () => null,
        points: { show: true, size: isDense ? 5 : 7, width: 0, fill: colour('bad') },
      },
    ],
  };
}
