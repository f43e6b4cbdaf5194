import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { assertClose, assertFinite, assertSameList } from '../support/assertions.ts';
import {
  barsCsv,
  csvRows,
  dataPath,
  jsonLines,
  needsData,
  readBars,
  scratchFile,
  scratchFolder,
  simulatedBars,
  slow,
  SP500,
} from '../support/data.ts';
import { ofType, ohlc, tick, ticksOn } from '../support/engine.ts';
import { closingSoon } from '../support/markets.ts';
import { killAll, succeeds, Tailwatch } from '../support/process.ts';

after(killAll);

test('`run` on daily bars and `backtest` agree digit for digit, with one worker or two', slow(), async () => {
  const file = scratchFile('SPX.csv', barsCsv(readBars(SP500).slice(1500, 2601)));
  const outputs = [];
  for (const workers of ['1', '2']) {
    const forecasts = join(scratchFolder(), 'forecasts.csv');
    const { results } = JSON.parse(
      (await succeeds(['backtest', file, '--workers', workers, '--json', '--forecasts', forecasts])).stdout,
    );
    const run = await succeeds(['run', file, '--workers', workers]);
    const text = readFileSync(forecasts, 'utf8');
    const rows = csvRows(text);
    assert.equal(text.split('\n')[0], 'symbol,date,model,level,side,var,es,return,pit,exceeded');
    assert.equal(rows.length, 100 * 5 * 6);

    const made = ofType(run.events, 'forecast')
      .slice(-505, -5)
      .flatMap(({ model, risk }) =>
        risk.map((limit) => [model, limit.level, limit.side, limit.var, limit.es]),
      );
    assertSameList(
      rows.map((row) => [row.model, row.level, row.side, row.var, row.es]),
      made,
    );
    const scored = ofType(run.events, 'outcome')
      .slice(-500)
      .flatMap((outcome) =>
        outcome.risk.map((limit) => [outcome.date, outcome.return, outcome.pit, Number(limit.exceeded)]),
      );
    assertSameList(
      rows.map((row) => [row.date, row.return, row.pit, row.exceeded]),
      scored,
    );

    assert.equal(results.length, 30);
    for (const { symbol, model, level, side, days, exceedances, tests, scores } of results) {
      const own = rows.filter((row) => row.model === model && row.level === level && row.side === side);
      const losses = own.map((row) => ({
        y: side === 'long' ? row.return : -row.return,
        v: -row.var,
        e: -row.es,
      }));
      const fz0 =
        losses.reduce(
          (sum, { y, v, e }) => sum - (y <= v ? (v - y) / ((1 - level) * e) : 0) + v / e + Math.log(-e) - 1,
          0,
        ) / days;
      assert.deepEqual([symbol, days, exceedances], ['SPX', 100, losses.filter(({ y, v }) => y < v).length]);
      assertClose(scores.fz0, fz0, 1e-12);
      assertClose(tests.cc.statistic, tests.uc.statistic + tests.ind.statistic, 1e-12);
    }
    outputs.push(run.stdout + text);
  }
  assert.ok(outputs[0] === outputs[1]);
});

test('the tables are readable, and `fit --holdout` fits on the days before', slow(), async () => {
  const table = await succeeds(['backtest', SP500, '--model', 'riskmetrics', '--level', '0.99']);
  assert.match(
    table.stdout,
    /sp500-2000: 4104 days, 2003-12-29 to 2020-04-17\n.*\nriskmetrics +99% +long +\d+ +41\.0 +-3\.\d+ +too many exceedances/,
  );
  const held = JSON.parse(
    (await succeeds(['fit', SP500, '--model', 'gjr:t', '--holdout', '4104', '--json'])).stdout,
  );
  const cut = JSON.parse(
    (
      await succeeds([
        'fit',
        scratchFile('cut.csv', barsCsv(readBars(SP500).slice(0, 1001))),
        '--model',
        'gjr:t',
        '--json',
      ])
    ).stdout,
  );
  assert.deepEqual([held.observations, held.params, held.holdout.days], [1000, cut.params, 4104]);
});

test('bad lines become rejected events with their line and text, and stop nothing', slow(), async () => {
  const [first, last] = ticksOn('2021-06-01', [100, 101]);
  const bad = [
    'not json',
    '{"symbol":"X"}',
    JSON.stringify({ ...first, price: -1 }),
    JSON.stringify({ ...first, pad: 'x'.repeat(2e6) }),
  ];
  const run = await succeeds(['run'], { input: jsonLines([bad[0], first, ...bad.slice(1), last]) });
  assert.deepEqual(
    ofType(run.events, 'rejected').map(({ reason, position, original, truncated }) => [
      reason,
      position,
      original,
      truncated,
    ]),
    [
      ['malformed', 1, bad[0], undefined],
      ['missing-field', 3, bad[1], undefined],
      ['non-positive-price', 4, bad[2], undefined],
      ['oversized', 5, bad[3].slice(0, 65_536), true],
    ],
  );
  assert.deepEqual(ohlc(run.events), [['2021-06-01', 100, 101, 100, 101]]);
  assert.match(run.stderr, /stdin:4: price -1 is negative/);
  assert.deepEqual((await succeeds(['run', '--keep-open'], { input: jsonLines([first, last]) })).events, []);
});

test(
  'history files that overlap count each move once, and heed a split that the engine knows of',
  slow(),
  async () => {
    const historyOf = (...rows) => ['--history', scratchFile('X.csv', `date,close\n${rows.join('\n')}\n`)];
    const returnsOf = ({ events }) => ofType(events, 'bar').map((bar) => bar.return);
    const overlapping = [
      ...historyOf('2021-01-02,100', '2021-01-03,90'),
      ...historyOf('2021-01-02,100', '2021-01-04,90'),
    ];
    assert.deepEqual(returnsOf(await succeeds(['run', ...overlapping])), [null, Math.log(0.9), 0]);
    const state = ['--state', scratchFolder()];
    await succeeds(['run', ...state], {
      input: jsonLines([{ type: 'split', symbol: 'X', date: '2021-01-03', ratio: 2 }]),
    });
    assert.deepEqual(
      returnsOf(await succeeds(['run', ...state, ...historyOf('2021-01-02,100', '2021-01-03,50')])),
      [null, 0],
    );
  },
);

test('one date in the future is a mistake, and a run of them a simulation', slow(), async () => {
  const barCount = async (count) => {
    const rows = Array.from({ length: count }, (_, day) => `2201-01-0${day + 1},5\n`).join('');
    return ofType(
      (await succeeds(['run', scratchFile('X.csv', `date,close\n2021-01-01,5\n${rows}`)])).events,
      'bar',
    ).length;
  };
  assert.deepEqual([await barCount(1), await barCount(5)], [1, 6]);
});

test('history under another spelling of the symbol is pointed out', slow(), async () => {
  const history = scratchFile('x.csv', barsCsv(simulatedBars(30)));
  const input = jsonLines(ticksOn('2010-01-31', [simulatedBars(30)[29].close]));
  assert.match(
    (await succeeds(['run', '--history', history], { input })).stderr,
    /X has no history, but x has.*--symbol X/,
  );
  const named = await succeeds(['run', '--history', history, '--symbol', 'X'], { input });
  assert.deepEqual([named.events.at(-1).type, named.events.at(-1).asOf], ['forecast', '2010-01-31']);
});

test(
  "oil's negative prices get a clear message, finite forecasts afterwards, and no hidden loss",
  slow(needsData()),
  async () => {
    const file = dataPath('ticks/wti_negative_daily.csv');
    const { events, stderr } = await succeeds(['run', file, '--refit-every', '100']);
    assert.match(stderr, /wti_negative_daily\.csv:1332: close -37\.63 is negative/);
    assert.deepEqual(
      ofType(events, 'rejected').map(({ original }) => original.slice(0, 10)),
      ['2020-04-20', '2020-04-21'],
    );
    assertFinite(events);
    assert.equal(ofType(events, 'forecast').filter(({ asOf }) => asOf === '2021-12-31').length, 5);
    const across = ofType(events, 'outcome').filter(({ date }) => date === '2020-04-21');
    assert.deepEqual(
      across.map((outcome) => [outcome.asOf, outcome.return]),
      new Array(5).fill(['2020-04-17', Math.log(10.01 / 18.27)]),
    );
  },
);

test('a quiet pipe closes a live day by the clock, and a paused replay closes nothing', slow(), async () => {
  const { markets, liveTime } = closingSoon(3);
  const run = new Tailwatch(['run', '--market', 'soon'], {
    TAILWATCH_MARKETS: JSON.stringify(markets),
    TAILWATCH_GRACE_SECONDS: '0.5',
  });
  run.child.stdin.write(jsonLines([tick('2021-06-01T12:00:00', 5, 'REPLAYED'), tick(liveTime, 7, 'LIVE')]));
  await run.until('the bar', () => run.events.length > 0);
  assert.equal(await run.stop(), 0);
  assert.deepEqual(
    run.events.map(({ type, symbol, close }) => [type, symbol, close]),
    [['bar', 'LIVE', 7]],
  );
});

test('the demo says that it is simulated, serves moving figures, and stops on a signal', slow(), async () => {
  const demo = new Tailwatch(['demo', '--model', 'gjr:t', '--model', 'riskmetrics']);
  await demo.until('a live close', async () => (await demo.metric('bars_total'))[0] >= 4);
  assert.deepEqual(
    [await demo.metric('simulated'), (await demo.metric('christoffersen_p_value', { test: 'cc' })).length],
    [[1], 4 * 2 * 6],
  );
  assert.match((await demo.get('/api/symbols')).text, /"simulated":true.*SIM-INDEX/);
  assert.equal((await demo.metric('book_var', { level: 0.99 })).length, 2);
  assert.deepEqual(
    await Promise.all(['/healthz', '/readyz', '/other'].map(async (path) => (await demo.get(path)).status)),
    [200, 200, 404],
  );
  assert.equal(await demo.stop('SIGINT'), 0);
  assert.match(demo.stdout, /^\[simulated\] 2020-01-01 .*VaR/m);
});
