import {
  board,
  chart,
  levelVariable,
  metric,
  PERCENT,
  PRICES_STAT,
  stat,
  table,
  variable,
  type Colours,
} from './parts.js';

const MONEY = 'locale';
const USED: Colours = ['text', [0.75, 'orange'], [1, 'red']];
const COVERED: Colours = ['red', [0.95, 'orange'], [1, 'green']];
const of = (name: string, ...matchers: string[]): string =>
  `max by (book) (${metric(`book_${name}`, ...matchers)})`;
const own = (name: string, ...matchers: string[]): string => of(name, 'book', ...matchers);
const atAlertLevel = `max by (book) (${metric('book_current_var', 'book')} and on (level) ${metric('alert_limit')})`;
const contribution = metric('book_es_contribution', 'book');
const bookEs = `max by (book, level) (${metric('book_es', 'book')})`;

export const books = board(
  'books',
  'books',
  [variable('book', metric('book_coverage_ratio')), levelVariable(metric('book_var', 'book'))],
  [
    stat(
      { title: 'Profit today', expr: own('profit'), unit: MONEY },
      "Since the last close, on that close's positions, in the book's currency.",
    ),
    stat(
      { title: 'VaR', expr: own('var', 'level'), unit: MONEY },
      "One day, for the last close's positions.",
    ),
    stat({ title: 'ES', expr: own('es', 'level'), unit: MONEY }, 'The mean loss beyond VaR.'),
    stat(
      { title: 'Diversification', expr: own('diversification', 'level'), unit: MONEY },
      "The positions' own ES, added up, less the book's.",
    ),
    stat(
      { title: 'Covered', expr: own('coverage_ratio'), unit: PERCENT, decimals: 1, colours: COVERED },
      'The share of the gross value that is in these figures.',
    ),
    PRICES_STAT,
    chart('Profit against VaR and ES', 'Since the last close. The limits are drawn below zero.', MONEY, {
      profit: own('profit'),
      VaR: `-${own('var', 'level')}`,
      ES: `-${own('es', 'level')}`,
    }),
    chart('VaR against its limit', 'At the alert level, for the positions as they are now.', MONEY, {
      VaR: atAlertLevel,
      limit: own('var_limit'),
    }),
    table({
      title: 'Largest contributions to ES',
      help: "At the alert level. A negative one is a hedge. All of a book's add up to its ES.",
      labels: ['symbol'],
      rankedBy: 0,
      columns: [
        { title: 'Contribution', expr: contribution, unit: MONEY },
        {
          title: 'Share of ES',
          expr: `${contribution} / on (book, level) group_left ${bookEs}`,
          unit: PERCENT,
        },
      ],
    }),
    table({
      title: 'All books',
      help: 'Each in its own currency. Exceedances are over the last 250 days.',
      labels: ['book'],
      rankedBy: 0,
      columns: [
        {
          title: 'Not covered',
          expr: `1 - ${of('coverage_ratio')}`,
          unit: PERCENT,
          decimals: 1,
          colours: ['text', [0.0001, 'orange'], [0.05, 'red']],
        },
        {
          title: 'VaR used',
          expr: `-${of('profit')} / (${of('var', 'level')} > 0)`,
          unit: PERCENT,
          colours: USED,
        },
        { title: 'Profit today', expr: of('profit'), unit: MONEY },
        { title: 'VaR', expr: of('var', 'level'), unit: MONEY },
        { title: 'ES', expr: of('es', 'level'), unit: MONEY },
        { title: 'Gross', expr: of('gross_value'), unit: MONEY },
        { title: 'Net', expr: of('net_value'), unit: MONEY },
        { title: 'Exceedances', expr: of('tested_exceedances', 'level') },
        { title: 'Due', expr: `${of('tested_outcomes', 'level')} * (1 - $level)`, decimals: 1 },
        {
          title: 'Zone',
          expr: of('basel_zone', 'level'),
          names: ['green', 'amber', 'red'],
          colours: ['green', [1, 'orange'], [2, 'red']],
        },
      ],
    }),
  ],
);
