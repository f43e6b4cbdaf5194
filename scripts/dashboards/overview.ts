import {
  board,
  chart,
  levelVariable,
  metric,
  PERCENT,
  PRICES_STAT,
  RED_FROM_ONE,
  stat,
  table,
  variable,
} from './parts.js';

const limit = (name: string): string => metric(name, 'model', 'level', 'side');
const dayReturn = `max by (symbol) (${metric('day_return')})`;
// A long position loses what the price falls, and a short one what it rises.
const loss = ['long', 'short']
  .map((side) => {
    const ofSide = `group by (symbol) (${metric('var', 'model', 'level', 'side', `side="${side}"`)})`;
    return `(${side === 'long' ? '-' : ''}${dayReturn} and ${ofSide})`;
  })
  .join(' or ');
const used = `((${loss}) / max by (symbol) (${limit('var')}))`;
const count = (series: string): string => `count(${series}) or vector(0)`;
const breach = (figure: string): string => metric('breach', `figure="${figure}"`);

export const overview = board(
  'overview',
  'risk overview',
  [
    variable('model', metric('alert_limit')),
    levelVariable(metric('var', 'model')),
    variable('side', metric('var', 'model', 'level')),
  ],
  [
    stat(
      { title: 'Past VaR now', expr: count(`${used} > 1`), colours: RED_FROM_ONE },
      'Symbols whose loss since the last close is beyond VaR.',
    ),
    stat(
      {
        title: 'Within a quarter of VaR',
        expr: count(`${used} > 0.75 <= 1`),
        colours: ['green', [1, 'orange']],
      },
      'Symbols that have lost between 75% and 100% of VaR.',
    ),
    stat(
      { title: 'In the red zone', expr: count(`${limit('basel_zone')} == 2`), colours: RED_FROM_ONE },
      'Symbols whose VaR has been exceeded far too often to be trusted.',
    ),
    stat(
      {
        title: 'Without a forecast',
        expr: `sum(${metric('symbols')}) - (${count(limit('var'))})`,
        colours: ['green', [1, 'orange']],
      },
      'Symbols that have no VaR, and so are in none of these figures. Feed their history.',
    ),
    stat({ title: 'Symbols', expr: `sum(${metric('symbols')})` }, 'Tracked by all instances.'),
    PRICES_STAT,
    table({
      title: 'Nearest to the limit',
      help: 'The hundred symbols that have lost most of their one-day VaR since the last close. Losses are log returns.',
      labels: ['symbol'],
      rankedBy: 0,
      columns: [
        { title: 'VaR used', expr: used, unit: PERCENT, colours: ['text', [0.75, 'orange'], [1, 'red']] },
        { title: 'Loss today', expr: loss, unit: PERCENT, decimals: 2 },
        { title: 'VaR', expr: limit('var'), unit: PERCENT, decimals: 2 },
        { title: 'ES', expr: limit('es'), unit: PERCENT, decimals: 2 },
        { title: 'Price', expr: metric('price'), decimals: 4 },
        { title: 'Limit price', expr: limit('limit_price'), decimals: 4 },
        {
          title: 'Forecast made',
          expr: `1000 * ${metric('last_close_timestamp_seconds')}`,
          unit: 'dateTimeFromNow',
        },
      ],
    }),
    chart('VaR used, five highest', 'Loss since the last close over VaR. 100% is the limit.', PERCENT, {
      '{{symbol}}': `topk(5, ${used})`,
    }),
    chart('Symbols past the limit', 'At each moment, on the chosen side.', 'none', {
      'past VaR': count(`${used} > 1`),
      'past ES': count(`(${loss}) > max by (symbol) (${limit('es')})`),
    }),
    table({
      title: 'Breaches of the open day and the last closed one',
      help: 'Of the limits that alerts watch, whatever is chosen above. An intraday loss is the worst of its day.',
      labels: ['symbol', 'date', 'when', 'side', 'level'],
      rankedBy: 0,
      columns: [
        { title: 'Loss', expr: breach('loss'), unit: PERCENT, decimals: 2 },
        { title: 'VaR', expr: breach('var'), unit: PERCENT, decimals: 2 },
        { title: 'ES', expr: breach('es'), unit: PERCENT, decimals: 2 },
      ],
    }),
  ],
);
