import {
  board,
  chart,
  levelVariable,
  metric,
  PERCENT,
  RED_FROM_ONE,
  stat,
  table,
  variable,
  type Colours,
  type Figure,
} from './parts.js';

type Selector = (name: string, ...matchers: string[]) => string;

const P_VALUE: Pick<Figure, 'decimals' | 'colours'> = {
  decimals: 4,
  colours: ['red', [0.001, 'orange'], [0.05, 'text']],
};
const ZONE_COLOURS: Colours = ['green', [1, 'orange'], [2, 'red']];

/** Under either of its names: see `strictMetricNames`. */
function testedDays(of: Selector): string {
  return `(${of('tested_days')} or ${of('tested_outcomes')})`;
}

export function testColumns(of: Selector): Figure[] {
  const christoffersen = (test: string): string => of('christoffersen_p_value', `test="${test}"`);
  return [
    { title: 'Exceedances', expr: of('tested_exceedances') },
    { title: 'Due', expr: `${testedDays(of)} * (1 - $level)`, decimals: 1 },
    { title: 'Days', expr: testedDays(of) },
    { title: 'Zone', expr: of('basel_zone'), names: ['green', 'amber', 'red'], colours: ZONE_COLOURS },
    { title: 'Binomial p', expr: of('binomial_p_value'), ...P_VALUE },
    { title: 'Coverage p (uc)', expr: christoffersen('uc'), ...P_VALUE },
    { title: 'Independence p (ind)', expr: christoffersen('ind'), ...P_VALUE },
    { title: 'Both p (cc)', expr: christoffersen('cc'), ...P_VALUE },
    { title: 'ES p', expr: of('du_escanciano_p_value'), ...P_VALUE },
    { title: 'FZ0', expr: of('fz0'), decimals: 3 },
  ];
}

const everyModel: Selector = (name, ...matchers) => metric(name, 'level', 'side', ...matchers);
const chosen: Selector = (name, ...matchers) => everyModel(name, 'model', ...matchers);
const inZone = (zone: number): string => `count(${chosen('basel_zone')} == ${zone}) or vector(0)`;
const rate = (of: Selector): string =>
  `sum by (model) (${of('tested_exceedances')}) / sum by (model) (${testedDays(of)})`;

export const validation = board(
  'validation',
  'model validation',
  [
    variable('model', metric('warming_up')),
    levelVariable(metric('var', 'model')),
    variable('side', metric('var', 'model', 'level')),
  ],
  [
    stat(
      { title: 'Exceedance rate', expr: rate(chosen), unit: PERCENT, decimals: 2 },
      'Over all symbols and their last 250 days. It should be near one minus the level.',
    ),
    stat({ title: 'Green', expr: inZone(0), colours: ['green'] }, 'Symbols in the Basel zone.'),
    stat(
      { title: 'Amber', expr: inZone(1), colours: ['text', [1, 'orange']] },
      'At 99% a correct model leaves about one symbol in ten here.',
    ),
    stat(
      { title: 'Red', expr: inZone(2), colours: RED_FROM_ONE },
      'At 99% a correct model leaves one symbol in 4000 here.',
    ),
    stat(
      { title: 'Warming up', expr: `sum(${metric('warming_up', 'model')})` },
      'Symbols with under 250 returns.',
    ),
    stat(
      {
        title: 'Without an accepted fit',
        expr: `sum(${metric('fallback', 'model')})`,
        colours: RED_FROM_ONE,
      },
      'Symbols for which RiskMetrics stands in.',
    ),
    table({
      title: 'Most exceedances in the last 250 days',
      help: 'Among many symbols some small p-values are due by chance: one in twenty is under 0.05.',
      labels: ['symbol'],
      rankedBy: 0,
      columns: testColumns(chosen),
    }),
    chart(
      'Exceedance rate by model',
      'Over the last 250 days of the symbols that show each model.',
      PERCENT,
      {
        '{{model}}': rate(everyModel),
        due: 'vector(1 - $level)',
      },
    ),
    chart(
      "Symbols that fail Christoffersen's tests at 5%",
      'The p-values are asymptotic: at 99%, uc fails a correct model on about one symbol in ten.',
      PERCENT,
      {
        '{{test}}': `avg by (test) (${chosen('christoffersen_p_value')} < bool 0.05)`,
      },
    ),
    chart('Live exceedances', 'Closes beyond VaR since each symbol went live.', 'none', {
      '{{model}}': `sum by (model) (${everyModel('exceedances_total')})`,
    }),
    chart('Refits in the last hour', 'A refused fit leaves the last good one in effect.', 'none', {
      '{{model}} {{result}}': `sum by (model, result) (increase(${metric('refits_total')}[1h]))`,
    }),
  ],
);
