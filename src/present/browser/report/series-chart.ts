import { unitsPerOne, unpackColumn, type PackedPaths } from '../../view/packed-paths.js';
import { LimitChart, type LimitSeries } from '../common/limit-chart.js';
import { logReturnUnit, moneyUnit } from '../common/unit.js';

/** Places among the models, among the pairs of level and side, and among the levels. */
export interface Choice {
  readonly model: number;
  readonly limit: number;
  readonly level: number;
}

function seriesOf(paths: PackedPaths, choice: Choice): LimitSeries {
  // A book has one model and one side.
  const [model, limit] = paths.isMoney ? [0, choice.level] : [choice.model, choice.limit];
  const { side, var: vars, es, hitDays } = paths.models[model].limits[limit];
  const guide = unpackColumn(paths.models[model].guide, 1);
  const scale = unitsPerOne(paths);
  return {
    unit: (paths.isMoney ? moneyUnit : logReturnUnit)(paths.decimals),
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

  draw(choice: Choice): void {
    const { model, limit } = choice;
    if (this.drawn === `${model}:${limit}`) return;
    this.drawn = `${model}:${limit}`;
    const series = seriesOf(JSON.parse(this.json) as PackedPaths, choice);
    if (this.chart) this.chart.show(series, true);
    else this.chart = new LimitChart(this.holder, series);
  }

  setWidth(widthPx: number | undefined): void {
    this.chart?.setWidth(widthPx);
  }
}
