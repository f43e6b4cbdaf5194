import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { correlatedBars } from '../support/books.ts';
import { cellTexts, overflowsWindow } from '../support/browser.ts';
import { csvRows, jsonLines, scratchFile, scratchFolder } from '../support/data.ts';
import { history } from '../support/engine.ts';
import { breachMarks, money, readout } from './charts.ts';
import { openReport } from './report-tab.ts';
import { HOSTILE } from './served.ts';

const [, NAME] = HOSTILE;
const ABSENT_POSITIONS = 27;

function argumentsFor(forecasts) {
  const bars = Object.entries(correlatedBars(['A', 'B'], 351));
  const absent = Array.from({ length: ABSENT_POSITIONS }, (_, i) => `${NAME},${HOSTILE[0]}${i},10000`);
  const positions = ['book,symbol,value', `${NAME},A,1000000`, `${NAME},B,-350000`, ...absent, 'idle,Z,1'];
  return [
    ...['backtest', scratchFile('all.jsonl', jsonLines(bars.map(([symbol, own]) => history(own, symbol))))],
    ...['--positions', scratchFile('positions.csv', `${positions.join('\n')}\n`), '--forecasts', forecasts],
    ...'--model riskmetrics --level 0.99 --level 0.9 --window 250 --horizon 5 --json'.split(' '),
  ];
}

export function bookReportTests() {
  test('a report agrees with the JSON on books and periods, and names what it leaves out', async (context) => {
    const forecasts = join(scratchFolder(), 'forecasts.csv');
    const { page, problems, stdout } = await openReport(context, argumentsFor(forecasts), { width: 360 });
    const { results, books } = JSON.parse(stdout);
    const book = page.locator('.book').first();
    assert.deepEqual(await page.locator('.book h2').allTextContents(), [`Book ${NAME}`, 'Book idle']);
    assert.match(await page.locator('.book').last().innerText(), /no day that could be scored/);
    assert.match(await book.locator('.coverage').innerText(), /on 100 of the days.* as little as 83.3%/);

    for (const [selector, name, horizon, steps] of [
      ['.book > .verdicts', NAME, undefined, 100],
      ['.book .horizon', NAME, 5, 20],
      ['#series-2 > .matrix', 'B', undefined, 100],
      ['#series-2 .horizon .matrix', 'B', 5, 20],
    ]) {
      assert.deepEqual(
        (await page.innerText(selector)).match(/\d+ seen, [\d.]+ due/g),
        results
          .filter((result) => (result.book ?? result.symbol) === name && result.horizon === horizon)
          .map(({ exceedances, level }) => `${exceedances} seen, ${(steps * (1 - level)).toFixed(1)} due`),
      );
    }
    assert.match(await page.innerText('#series-2 .horizon'), /5-day VaR[^]*20 periods[^]*too few periods/);

    // A book has no short side, so only the level counts.
    await page.selectOption('#limit', '90% short');
    const [{ risk, horizon, positions, asOf }] = books;
    assert.deepEqual((await cellTexts(book.locator('.outlook tbody tr')))[1], [
      '90%',
      ...[risk[1].var, risk[1].es, risk[1].diversification, horizon.risk[1].var, horizon.risk[1].es].map(
        money,
      ),
    ]);
    const rows = await cellTexts(book.locator('.positions:visible tbody tr'));
    assert.deepEqual(
      rows.slice(24).map((row) => row.slice(1, 3)),
      [
        ['10,000', 'left out: no forecast'],
        ['20,000', 'left out'],
        ...positions.filter(({ es }) => es).map(({ value, es }) => [money(value), money(es[1])]),
      ],
    );
    const hit = csvRows(readFileSync(forecasts, 'utf8')).findLast(
      (row) => row.book === NAME && row.level === 0.9 && row.exceeded && row.date < asOf,
    );
    await book.locator('.plot').press('PageUp');
    assert.equal(
      await readout(page),
      `${hit.date} Profit ${money(hit.return)} VaR ${money(hit.var)} ES ${money(hit.es)} Breach: yes`,
    );
    assert.deepEqual(await breachMarks(page), { areAboveVar: false, areBelowVar: true });
    assert.equal(await book.locator('.panels svg').count(), 5);
    assert.equal(await overflowsWindow(page), false);
    assert.deepEqual([await page.locator('img, script').count(), problems], [1, []]);
  });
}
