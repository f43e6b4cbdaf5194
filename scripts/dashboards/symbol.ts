import { board, chart, levelVariable, metric, PERCENT, PRICES_STAT, stat, table, variable } from './parts.js';
import { testColumns } from './validation.js';

const own = (name: string, ...matchers: string[]): string => metric(name, 'symbol', ...matchers);
const primary = `on (model) ${metric('alert_limit')}`;
const limit = (name: string, side: string): string =>
  `max(${own(name, 'level', `side="${side}"`)} and ${primary})`;
const dayReturn = `max(${own('day_return')})`;

export const symbol = board(
  'symbol',
  'one symbol',
  [variable('symbol', metric('price')), levelVariable(own('var'))],
  [
    stat({ title: 'Price', expr: `max(${own('price')})`, decimals: 4 }, 'The latest accepted price.'),
    stat(
      { title: 'Return today', expr: dayReturn, unit: PERCENT, decimals: 2 },
      'Log return since the last close.',
    ),
    stat(
      { title: 'VaR, long', expr: limit('var', 'long'), unit: PERCENT, decimals: 2 },
      'One day, from the primary model.',
    ),
    stat(
      { title: 'ES, long', expr: limit('es', 'long'), unit: PERCENT, decimals: 2 },
      'The mean loss beyond VaR.',
    ),
    stat(
      {
        title: 'Forecast made',
        expr: `1000 * max(${own('last_close_timestamp_seconds')})`,
        unit: 'dateTimeFromNow',
      },
      'When the last closed day ended.',
    ),
    PRICES_STAT,
    chart(
      'Price against its limits',
      "The prices at which a position loses the primary model's VaR.",
      'none',
      {
        price: `max(${own('price')})`,
        'long limit': limit('limit_price', 'long'),
        'short limit': limit('limit_price', 'short'),
      },
    ),
    chart(
      'Return against VaR and ES',
      "Since the last close. The long side's limits are drawn below zero.",
      PERCENT,
      {
        return: dayReturn,
        'VaR, long': `-${limit('var', 'long')}`,
        'ES, long': `-${limit('es', 'long')}`,
        'VaR, short': limit('var', 'short'),
        'ES, short': limit('es', 'short'),
      },
    ),
    chart(
      'Forecast against Yang-Zhang volatility',
      'Daily, not annualised. Yang-Zhang looks back, so it trails a good forecast.',
      PERCENT,
      {
        '{{model}}': `max by (model) (${own('volatility')})`,
        'Yang-Zhang': `max(${own('yang_zhang_volatility')})`,
      },
    ),
    chart(
      'VaR by model, long',
      'Past the series budget, only symbols on the watch list show every model.',
      PERCENT,
      {
        '{{model}}': `max by (model) (${own('var', 'level', 'side="long"')})`,
      },
    ),
    table({
      title: 'Backtests over the last 250 days',
      help: 'FZ0 ranks the models of one side: lower is better.',
      labels: ['model', 'side'],
      rankedBy: 0,
      columns: testColumns((name, ...matchers) => own(name, 'level', ...matchers)),
    }),
  ],
);
