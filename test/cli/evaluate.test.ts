import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { reference } from '../support/assertions.ts';
import { barsCsv, dateAfter, scratchFile, scratchFolder, simulatedBars, slow } from '../support/data.ts';
import { succeeds, tailwatch } from '../support/process.ts';

const [{ returns, figures, exact }] = reference('evaluation').cases;
const ROWS = returns.map((logReturn, day) => ({
  date: dateAfter('2020-01-01', day),
  return: logReturn,
  var: figures.var[day],
  es: figures.es[day],
}));

const changed = (change) => barsCsv(ROWS.map((row, day) => ({ ...row, ...change(row, day) })));
/** Day 8 is on line 10. */
const changedOnce = (cells) => changed((_, day) => (day === 8 ? cells : {}));
const evaluated = (text, ...flags) => tailwatch(['evaluate', scratchFile('desk.csv', text), ...flags]);

test(
  "on a backtest's own forecasts it gives that backtest's results, less what needs the distribution",
  slow(),
  async () => {
    const forecasts = join(scratchFolder(), 'forecasts.csv');
    const file = scratchFile('X.csv', barsCsv(simulatedBars(900)));
    const flags = ['--model', 'riskmetrics', '--window', '250', '--level', '0.975', '--json'];
    const backtest = JSON.parse(
      (await succeeds(['backtest', file, ...flags, '--forecasts', forecasts])).stdout,
    );
    const lines = readFileSync(forecasts, 'utf8').split('\n');
    assert.equal(backtest.results.length, 2);
    for (const { tests, ...expected } of backtest.results) {
      const input = lines.filter((line, i) => i === 0 || line.includes(expected.side)).join('\n');
      const report = JSON.parse((await succeeds(['evaluate', '-', '--json'], { input })).stdout);
      const [{ tests: run, skipped, ...result }] = report.results;
      assert.deepEqual(Object.keys(report), Object.keys(backtest));
      assert.deepEqual(result, expected);
      for (const name of Object.keys(run)) assert.deepEqual(run[name], tests[name], name);
      assert.deepEqual(
        [...Object.keys(run), ...skipped.needDistribution],
        Object.keys({ ...tests, ...backtest.distributions[0].tests }),
      );
    }
  },
);

test('the table gives a verdict and says what was skipped; --details adds the tests', slow(), async () => {
  const { stdout, stderr } = await evaluated(barsCsv(ROWS), '--level', '0.95');
  assert.match(
    stdout,
    new RegExp(
      `^desk: 512 days, 2020-01-01 to .*\n.*\nsupplied +95% +long +${exact.binomial.statistic} +25.6 `,
    ),
  );
  assert.match(stdout, /Skipped, as they need the whole forecast distribution: .*Berkowitz/);
  assert.doesNotMatch(stdout, /Weibull|positive ES/);
  assert.equal(stderr, '');
  assert.match(
    (await evaluated(barsCsv(ROWS), '--level', '0.95', '--details')).stdout,
    /Weibull duration +\d/,
  );
});

test('ES may be left out, the side may be short, and an assumed level is said', async () => {
  const text = ['Date;Return;VaR', ...ROWS.map((row) => [row.date, -row.return, row.var].join(';'))].join(
    '\r\n',
  );
  const { stdout, stderr } = await evaluated(text, '--side', 'short', '--json');
  const [{ level, exceedances, scores, skipped }] = JSON.parse(stdout).results;
  assert.deepEqual([level, exceedances, scores.fz0], [0.99, exact.binomial.statistic, null]);
  assert.deepEqual(skipped.needEs, ['mcNeilFrey', 'acerbiSzekely']);
  assert.match(stderr, /no --level was given.*0\.99/);
});

test('what is doubtful but possible gets a warning', slow(), async () => {
  const annualised = changed((row) => ({ var: 16 * row.var, es: 16 * row.es }));
  for (const [text, warning] of [
    [annualised, /desk.csv:2: var is about 1\d times too large/],
    [changedOnce({ return: -1.2 }), /desk.csv:10: return -1.2 is beyond/],
    [changed((row) => ({ return: Math.abs(row.return) })), /never change sign/],
    [barsCsv(ROWS.toSpliced(8, 30)), /desk.csv:10: 31 days pass/],
  ]) {
    const { code, stderr } = await evaluated(text, '--level', '0.95');
    assert.equal(code, 0);
    assert.match(stderr, warning);
  }
});

const inPercent = (row) => ({ var: 100 * row.var, es: 100 * row.es });
const REFUSED = {
  'negative VaR': [changed((row) => ({ var: -row.var, es: -row.es })), /:2: var -0.01\d+ is negative/],
  'negative ES': [changed((row) => ({ es: -row.es })), /:2: es .* is negative/],
  'a VaR of zero': [changedOnce({ var: 0 }), /:10: var is 0/],
  'ES below VaR': [changedOnce({ es: 0.001 }), /:10: es 0.001 is below var/],
  'VaR in percent': [changed(inPercent), /:2: var .* looks like a percentage/],
  'a small VaR in percent': [
    changed((row) => ({ return: row.return / 10, var: 10 * row.var, es: 10 * row.es })),
    /:2: var is about \d+ times too large/,
  ],
  'ES in percent': [changed((row) => ({ es: 100 * row.es })), /:2: es .* over 30 times var/],
  'returns in percent': [
    changed((row) => ({ return: 100 * row.return })),
    /:\d+: return .* look like percentages/,
  ],
  'small returns in percent': [
    changed((row) => ({ return: 10 * row.return, var: row.var / 10, es: row.es / 10 })),
    /:2: var is about \d+ times too small/,
  ],
  'a change of unit': [changed((row, day) => (day >= 500 ? inPercent(row) : {})), /:502: .* change of unit/],
  money: [changed(() => ({ var: 25000, es: 30000 })), /:2: .* look like money/],
  'a percent sign': [changedOnce({ var: '2%' }), /:10: var "2%" is not a number; write fractions/],
  'dates newest first': [barsCsv(ROWS.toReversed()), /:3: .* must run oldest first/],
  'a repeated date': [changedOnce({ date: ROWS[7].date }), /:10: .* repeated from line 9/],
  'an ambiguous date': [changedOnce({ date: '09/01/2020' }), /:10: date .* YYYY-MM-DD/],
  'an empty cell': [changedOnce({ return: '' }), /:10: return is missing/],
  'a missing ES': [changedOnce({ es: '' }), /:10: es is missing/],
  'a decimal comma': [changedOnce({ var: '0,02' }), /:10: the row has 5 cells/],
  'a missing column': ['date,var\n2020-01-01,0.02\n', /:1: the header .* has no return/],
  'a repeated column': ['date,return,var,VaR\n', /:1: two columns are named var/],
  'no days': ['date,return,var\n', /: there are no days/],
  'two models': [changed((_, day) => ({ model: day < 8 ? 'a' : 'b' })), /:10: model changes/],
  'another level': [changed(() => ({ level: 0.99 })), /:2: level is 0.99, but --level is 0.95/],
  'another side': [changed(() => ({ side: 'short' })), /:2: side is short, but --side is long/],
};

for (const [name, [text, cause]] of Object.entries(REFUSED)) {
  test(`it refuses ${name}`, slow(), async () => {
    const { code, stdout, stderr } = await evaluated(text, '--level', '0.95', '--side', 'long');
    assert.deepEqual([code, stdout], [2, '']);
    assert.match(stderr, new RegExp(`desk\\.csv${cause.source}`));
  });
}

test('it refuses a level that is not one confidence level', slow(), async () => {
  for (const flags of [
    ['--level', '0.01'],
    ['--level', '0.99', '--level', '0.95'],
  ])
    assert.equal((await evaluated(barsCsv(ROWS), ...flags)).code, 2);
  assert.match(
    (await evaluated(changed(() => ({ level: 95 })))).stderr,
    /:2: level 95 is not a confidence level/,
  );
});

test(
  "a backtest's table ranks the models at each limit, while its JSON keeps their order",
  slow(),
  async () => {
    const models = ['riskmetrics:t(3)', 'riskmetrics'];
    const args = [
      'backtest',
      scratchFile('X.csv', barsCsv(simulatedBars(3000))),
      '--window',
      '250',
      '--level',
      '0.95',
    ];
    args.push('--refit-every', '5000', ...models.flatMap((model) => ['--model', model]));
    const { results, comparisons } = JSON.parse((await succeeds([...args, '--json'])).stdout);
    assert.deepEqual(
      results.map(({ model }) => model),
      [models[0], models[0], models[1], models[1]],
    );
    assert.deepEqual(
      comparisons.map(({ side, ranking }) => [side, ranking[0].model]),
      [
        ['long', 'riskmetrics'],
        ['short', 'riskmetrics'],
      ],
    );
    const { stdout } = await succeeds([...args, '--details']);
    assert.match(
      stdout,
      /verdict\nriskmetrics +95% +long .*\nriskmetrics:t\(3\) +95% +long .* too many .*clearly outscored\n/,
    );
    assert.match(stdout, /Best by mean FZ0: riskmetrics; then riskmetrics:t\(3\) \+0\.\d+/);
    assert.match(stdout, /Diebold-Mariano[^]*Berkowitz/);
  },
);
