import { isBreach, type DayRow } from '../../view/api.js';
import { DAY_MS } from '../../view/format.js';
import { LimitChart, type LimitSeries } from '../common/limit-chart.js';

export function limitColumns(
  days: readonly Omit<DayRow, 'return'>[],
): Pick<LimitSeries, 'epochDays' | 'var' | 'es' | 'hitDays'> {
  return {
    epochDays: days.map(({ date }) => Date.parse(date) / DAY_MS),
    var: days.map((day) => day.var),
    es: days.map((day) => day.es),
    hitDays: days.flatMap(({ beyond }, i) => (isBreach(beyond) ? [i] : [])),
  };
}

/** A symbol's or a book's scored days. It is drawn again only when they change, and hidden without any. */
export class DaysChart {
  private chart: LimitChart | undefined;
  private drawn = { subject: '', key: '' };

  constructor(private readonly holder: HTMLElement) {}

  show(subject: string, series: LimitSeries | undefined): void {
    this.holder.hidden = !series?.epochDays.length;
    const key = JSON.stringify([subject, series]);
    if (!series?.epochDays.length || key === this.drawn.key) return;
    if (this.chart) this.chart.show(series, subject === this.drawn.subject);
    else this.chart = new LimitChart(this.holder, series);
    this.drawn = { subject, key };
  }
}
