// The panels and variables that every dashboard is made of.
import type { Builder } from '@grafana/grafana-foundation-sdk/cog';
import * as common from '@grafana/grafana-foundation-sdk/common';
import * as dashboard from '@grafana/grafana-foundation-sdk/dashboard';
import { DataqueryBuilder, PromQueryFormat } from '@grafana/grafana-foundation-sdk/prometheus';
import { PanelBuilder as StatBuilder } from '@grafana/grafana-foundation-sdk/stat';
import { PanelBuilder as TableBuilder } from '@grafana/grafana-foundation-sdk/table';
import { PanelBuilder as ChartBuilder } from '@grafana/grafana-foundation-sdk/timeseries';

const DATASOURCE = { type: 'prometheus', uid: '${datasource}' };
export const PERCENT = 'percentunit';

/** A metric of the chosen deployment. A matcher without an operator takes the variable of that name. */
export function metric(name: string, ...matchers: string[]): string {
  const texts = ['job', ...matchers].map((text) =>
    /[=~]/.test(text) ? text : `${text}=\${${text}:doublequote}`,
  );
  return `tailwatch_${name}{${texts.join(', ')}}`;
}

/** The first colour, and then each with the value from which it applies. */
export type Colours = readonly [string, ...(readonly [number, string])[]];

export const RED_FROM_ONE: Colours = ['green', [1, 'red']];

function thresholdsOf([base, ...steps]: Colours): dashboard.ThresholdsConfigBuilder {
  return new dashboard.ThresholdsConfigBuilder()
    .mode(dashboard.ThresholdsMode.Absolute)
    .steps([{ value: null, color: base }, ...steps.map(([value, color]) => ({ value, color }))]);
}

function namesOf(names: readonly string[]): dashboard.ValueMapping[] {
  const options = Object.fromEntries(names.map((text, index) => [index, { text, index }]));
  return [{ type: dashboard.MappingType.ValueToText, options }];
}

function query(expr: string, index: number): DataqueryBuilder {
  return new DataqueryBuilder()
    .datasource(DATASOURCE)
    .expr(expr)
    .refId(String.fromCharCode(65 + index));
}

export interface Figure {
  readonly title: string;
  readonly expr: string;
  readonly unit?: string;
  readonly decimals?: number;
  readonly colours?: Colours;
  /** Words for the values 0, 1 and so on. */
  readonly names?: readonly string[];
}

export function stat(figure: Figure, help: string, span = 4): StatBuilder {
  const { title, expr, unit = 'none', decimals = 0, colours = ['text'], names } = figure;
  return new StatBuilder()
    .title(title)
    .description(help)
    .datasource(DATASOURCE)
    .span(span)
    .height(4)
    .unit(unit)
    .decimals(decimals)
    .thresholds(thresholdsOf(colours))
    .mappings(names ? namesOf(names) : [])
    .graphMode(common.BigValueGraphMode.None)
    .reduceOptions(new common.ReduceDataOptionsBuilder().calcs(['lastNotNull']))
    .withTarget(query(expr, 0).instant());
}

/** `lines` holds each query under its legend. */
export function chart(
  title: string,
  help: string,
  unit: string,
  lines: Record<string, string>,
): ChartBuilder {
  return new ChartBuilder()
    .title(title)
    .description(help)
    .datasource(DATASOURCE)
    .span(12)
    .height(9)
    .unit(unit)
    .lineInterpolation(common.LineInterpolation.StepAfter)
    .showPoints(common.VisibilityMode.Never)
    .legend(new common.VizLegendOptionsBuilder().showLegend(true).placement(common.LegendPlacement.Bottom))
    .tooltip(new common.VizTooltipOptionsBuilder().mode(common.TooltipDisplayMode.Multi))
    .targets(Object.entries(lines).map(([legend, expr], i) => query(expr, i).legendFormat(legend).range()));
}

export interface Table {
  readonly title: string;
  readonly help: string;
  /** The labels that tell rows apart. */
  readonly labels: readonly string[];
  /** Two or more. */
  readonly columns: readonly Figure[];
  /** The column that rows are ranked by, largest first. Only the first hundred are fetched. */
  readonly rankedBy: number;
}

export function table({ title, help, labels, columns, rankedBy }: Table): TableBuilder {
  const byRow = ({ expr }: Figure): string => `max by (${labels.join(', ')}) (${expr})`;
  const rows = `topk(100, ${byRow(columns[rankedBy])})`;
  const valueFields = columns.map((_, i) => `Value #${String.fromCharCode(65 + i)}`);
  const panel = new TableBuilder()
    .title(title)
    .description(help)
    .datasource(DATASOURCE)
    .span(24)
    .height(12)
    .filterable(true)
    .targets(
      columns.map((column, i) =>
        query(`${byRow(column)} and ${rows}`, i)
          .instant()
          .format(PromQueryFormat.Table),
      ),
    )
    .withTransformation({ id: 'merge', options: {} })
    .withTransformation({
      id: 'organize',
      options: {
        excludeByName: { Time: true },
        indexByName: Object.fromEntries([...labels, ...valueFields].map((name, i) => [name, i])),
        renameByName: Object.fromEntries(columns.map((column, i) => [valueFields[i], column.title])),
      },
    })
    .sortBy([new common.TableSortByFieldStateBuilder().displayName(columns[rankedBy].title).desc(true)]);
  for (const { title: name, unit = 'none', decimals = 0, colours, names } of columns) {
    panel.overrideByName(name, [
      { id: 'unit', value: unit },
      { id: 'decimals', value: decimals },
      ...(names ? [{ id: 'mappings', value: namesOf(names) }] : []),
      ...(colours
        ? [
            { id: 'thresholds', value: thresholdsOf(colours).build() },
            { id: 'custom.cellOptions', value: { type: 'color-text' } },
          ]
        : []),
    ]);
  }
  if (!labels.includes('symbol')) return panel;
  const url =
    '/d/tailwatch-symbol?${job:queryparam}&var-symbol=${__value.raw:percentencode}&${__url_time_range}';
  return panel.overrideByName('symbol', [{ id: 'links', value: [{ title: 'Open this symbol', url }] }]);
}

export function variable(
  label: string,
  series: string,
  sort = dashboard.VariableSort.AlphabeticalAsc,
): dashboard.QueryVariableBuilder {
  return new dashboard.QueryVariableBuilder(label)
    .datasource(DATASOURCE)
    .query(`label_values(${series}, ${label})`)
    .refresh(dashboard.VariableRefresh.OnTimeRangeChanged)
    .sort(sort);
}

/** The strictest level comes first, and so is the default. */
export function levelVariable(series: string): dashboard.QueryVariableBuilder {
  return variable('level', series, dashboard.VariableSort.AlphabeticalDesc);
}

export function board(
  name: string,
  title: string,
  variables: readonly Builder<dashboard.VariableModel>[],
  panels: readonly Builder<dashboard.Panel>[],
): dashboard.Dashboard {
  const builder = new dashboard.DashboardBuilder(`tailwatch: ${title}`)
    .uid(`tailwatch-${name}`)
    .tags(['tailwatch'])
    .refresh('30s')
    .time({ from: 'now-6h', to: 'now' })
    .tooltip(dashboard.DashboardCursorSync.Crosshair)
    .link(
      new dashboard.DashboardLinkBuilder('Dashboards')
        .type(dashboard.DashboardLinkType.Dashboards)
        .tags(['tailwatch'])
        .keepTime(true),
    )
    .variables([
      new dashboard.DatasourceVariableBuilder('datasource').type('prometheus'),
      variable('job', 'tailwatch_ready'),
      ...variables,
    ]);
  for (const panel of panels) builder.withPanel(panel);
  const built = builder.build();
  return { ...built, panels: built.panels?.map((panel, i) => ({ ...panel, id: i + 1 })) };
}

export const PRICES_STAT = stat(
  {
    title: 'Prices',
    expr: `max(${metric('simulated')})`,
    names: ['Real', 'Simulated'],
    colours: ['text', [1, 'orange']],
  },
  'Whether the engine was told that its prices are simulated.',
);
