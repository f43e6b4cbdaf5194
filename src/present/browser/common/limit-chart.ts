import uPlot from 'uplot';
import type { Side } from '../../view/api.js';
import { countOf, dateText, DAY_MS } from '../../view/format.js';
import { element, fill } from './dom.js';
import { plotOptions } from './plot-options.js';
import type { Unit } from './unit.js';

type Amounts = readonly (number | null)[];

/** One entry a day, in any unit. VaR and ES are positive for losses. */
export interface LimitSeries {
  readonly unit: Unit;
  /** A long position loses on negative outcomes, as does any series of profits. */
  readonly side: Side;
  readonly epochDays: readonly number[];
  readonly outcomes: Amounts;
  readonly var: Amounts;
  readonly es: Amounts;
  /** Ascending indices of the days beyond VaR. */
  readonly hitDays: readonly number[];
}

const HEIGHT_PX = 280;
const HINT =
  'Drag to zoom; double-click or Esc to undo. Keys: ← → for days, Page Up and Page Down for breaches.';

function columnsOf({ side, epochDays, outcomes, var: vars, es, hitDays }: LimitSeries): uPlot.AlignedData {
  const asOutcomes = (losses: Amounts): (number | null)[] =>
    losses.map((loss) => (loss === null || side === 'short' ? loss : -loss));
  const breaches = new Array<number | null>(outcomes.length).fill(null);
  for (const day of hitDays) breaches[day] = outcomes[day];
  return [
    epochDays.map((day) => (day * DAY_MS) / 1000),
    [...outcomes],
    asOutcomes(es),
    asOutcomes(vars),
    breaches,
  ];
}

/** Daily outcomes against VaR and ES, with the breaches marked, and one day's figures written above. */
export class LimitChart {
  private readonly plot: uPlot;
  private readonly readout = element('p', 'readout');
  private readonly area = element('div', 'plot');
  /** The day under the pointer or picked by key; else the last is written. */
  private pickedDay: number | undefined;
  private fixedWidthPx: number | undefined;

  /** The series must have a day. */
  constructor(
    parent: HTMLElement,
    private series: LimitSeries,
  ) {
    parent.replaceChildren(this.readout, this.area, element('p', 'hint', HINT));
    this.area.tabIndex = 0;
    this.area.role = 'application';
    const hooks = { setCursor: [({ cursor }: uPlot) => this.pick(cursor.idx ?? undefined)] };
    const options = {
      ...plotOptions(() => this.series.unit, series.epochDays.length),
      ...this.size(),
      hooks,
    };
    this.plot = new uPlot(options, columnsOf(series), this.area);
    this.describe();
    this.area.addEventListener('keydown', (event) => this.press(event));
    this.area.addEventListener('focus', () => (this.readout.ariaLive = 'polite'));
    this.area.addEventListener('blur', () => (this.readout.ariaLive = 'off'));
    new ResizeObserver(() => this.setWidth(this.fixedWidthPx)).observe(this.area);
  }

  /** A zoom survives unless the days are of another subject. */
  show(series: LimitSeries, isSameSubject: boolean): void {
    const { min = -Infinity, max = Infinity } = this.plot.scales.x;
    const [times] = this.plot.data;
    const zoomed = Array.from(times).filter((time) => time > min && time < max);
    this.series = series;
    this.plot.setData(columnsOf(series));
    if (isSameSubject && zoomed.length > 0 && zoomed.length < times.length)
      this.plot.setScale('x', { min: zoomed[0], max: zoomed[zoomed.length - 1] });
    this.describe();
  }

  /** Without a width it follows its parent's. */
  setWidth(widthPx: number | undefined): void {
    this.fixedWidthPx = widthPx;
    const size = this.size();
    if (size.width > 0 && size.width !== this.plot.width) this.plot.setSize(size);
  }

  private size(): { width: number; height: number } {
    return { width: this.fixedWidthPx ?? this.area.clientWidth, height: HEIGHT_PX };
  }

  private describe(): void {
    const { unit, epochDays, hitDays } = this.series;
    this.area.ariaLabel = `${unit.axisTitle} against VaR and ES on ${countOf(epochDays.length, 'day')}, ${hitDays.length} of them beyond VaR`;
    this.pick(this.pickedDay);
  }

  private writtenDay(): number {
    return Math.min(this.pickedDay ?? Infinity, this.series.epochDays.length - 1);
  }

  private pick(pickedDay: number | undefined): void {
    this.pickedDay = pickedDay;
    const { unit, epochDays, outcomes, var: vars, es, hitDays } = this.series;
    const day = this.writtenDay();
    const entry = (key: string, name: string, text: string): Node =>
      element('span', `key key-${key}`, `${name} `, element('b', '', text));
    fill(
      this.readout,
      element('b', '', dateText(epochDays[day])),
      entry('outcome', unit.outcome, unit.text(outcomes[day])),
      entry('var', 'VaR', unit.text(vars[day])),
      entry('es', 'ES', unit.text(es[day])),
      entry('breach', 'Breach:', vars[day] === null ? unit.text(null) : hitDays.includes(day) ? 'yes' : 'no'),
    );
  }

  private press(event: KeyboardEvent): void {
    const { epochDays, hitDays } = this.series;
    const [now, last] = [this.writtenDay(), epochDays.length - 1];
    const day = new Map([
      ['ArrowLeft', Math.max(0, now - 1)],
      ['ArrowRight', Math.min(last, now + 1)],
      ['PageUp', hitDays.findLast((hit) => hit < now) ?? now],
      ['PageDown', hitDays.find((hit) => hit > now) ?? now],
      ['Home', 0],
      ['End', last],
      ['Escape', now],
    ]).get(event.key);
    if (day === undefined || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    const { plot } = this;
    const time = plot.data[0][day];
    const { min = -Infinity, max = Infinity } = plot.scales.x;
    if (event.key === 'Escape' || time < min || time > max) plot.batch(() => plot.setData(plot.data));
    plot.setCursor({ left: plot.valToPos(time, 'x'), top: 0 });
    // Several days can share a pixel.
    this.pick(day);
  }
}
