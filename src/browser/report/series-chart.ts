import { unitsPerOne, unpackColumn, type PackedPaths } from '../../view/packed-paths.js';
import { LimitChart, type LimitSeries } from '../common/limit-chart.js';
import { logReturnUnit } from '../common/unit.js';

function seriesOf(paths: PackedPaths, model: number, limit: number): LimitSeries {
  const { side, var: vars, es, hitDays } = paths.models[model].limits[limit];
  const guide = unpackColumn(paths.models[model].guide, 1);
  const scale = unitsPerOne(paths.percentDecimals);
  return {
    unit: logReturnUnit(paths.percentDecimals),
    side,
    epochDays: unpackColumn(paths.epochDays, 1).filter((day) => day !== null),
    outcomes: unpackColumn(paths.returns, scale),
    var: unpackColumn(vars, scale, guide),
    es: unpackColumn(es, scale, guide),
    hitDays,
  };
}

/** One series' chart, from the figures that its holder carries. */
export class SeriesChart {
  private chart: LimitChart | undefined;
  private drawn = '';

  private constructor(
    private readonly holder: HTMLElement,
    private readonly json: string,
  ) {}

  static async unpack(holder: HTMLElement): Promise<SeriesChart> {
    const characters = atob(holder.dataset.paths ?? '');
    const bytes = new Uint8Array(characters.length).map((_, i) => characters.charCodeAt(i));
    const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream('gzip'));
    return new SeriesChart(holder, await new Response(stream).text());
  }

  draw(model: number, limit: number): void {
    if (this.drawn === `${model}:${limit}`) return;
    this.drawn = `${model}:${limit}`;
    const series = seriesOf(JSON.parse(this.json) as PackedPaths, model, limit);
    if (this.chart) this.chart.show(series, true);
    else this.chart = new LimitChart(this.holder, series);
  }

  setWidth(widthPx: number | undefined): void {
    this.chart?.setWidth(widthPx);
  }
}
