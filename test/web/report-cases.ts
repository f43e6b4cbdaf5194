import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { cellTexts, overflowsWindow } from '../support/browser.ts';
import {
  barsCsv,
  csvRows,
  jsonLines,
  returnsOf,
  scratchFile,
  scratchFolder,
  simulatedBars,
} from '../support/data.ts';
import { history } from '../support/engine.ts';
import { breachMarks, percent, readout } from './charts.ts';
import { openReport } from './report-tab.ts';
import { HOSTILE } from './served.ts';

const BARS = simulatedBars(701, 3);
const modelFlags = (models) => models.flatMap((model) => ['--model', model]);

export function reportTests() {
  test("a backtest's report agrees with its table and its forecasts file", async (context) => {
    const models = ['riskmetrics', 'riskmetrics:t(3)'];
    const forecasts = join(scratchFolder(), 'forecasts.csv');
    const input = scratchFile('ACME.csv', barsCsv(BARS));
    const args = ['backtest', input, ...modelFlags(models), '--window', '250', '--forecasts', forecasts];
    const { page, problems, stdout } = await openReport(context, args);
    assert.match(await page.innerText('header'), /Backtest of ACME\s+Out-of-sample/);
    assert.match(
      await page.innerText('.series'),
      new RegExp(`450 out-of-sample days, ${BARS[251].date} to ${BARS[700].date}`),
    );

    const lines = stdout
      .split('\n')
      .filter((line) => line.startsWith('riskmetrics'))
      .map((line) => line.split(/ {2,}/));
    const [headings, ...matrix] = await cellTexts(page.locator('.series .matrix tr'));
    assert.equal(lines.length, 12);
    assert.match(stdout, /too many exceedances/);
    for (const [model, level, side, exceeded, due, , verdict] of lines) {
      const cell = matrix[models.indexOf(model)][headings.indexOf(`${level} ${side}`)];
      assert.equal(cell, `${verdict.split(';')[0]} ${exceeded} seen, ${due} due`);
    }
    assert.equal(
      (await cellTexts(page.locator('#summary tbody tr')))[0][0],
      /Best by mean FZ0: (.*?);/.exec(stdout)[1],
    );
    assert.equal(await page.locator('.panels svg').count(), 2 * 5);

    await page.locator('canvas').waitFor();
    assert.deepEqual(await breachMarks(page), { areAboveVar: false, areBelowVar: true });
    await page.selectOption('#limit', '95% short');
    await page.selectOption('#model', models[1]);
    assert.deepEqual(
      (await cellTexts(page.locator('[data-limit]:visible tbody tr'))).map((row) => row.slice(0, 2)),
      lines.slice(-2).map((line) => [line[0], line[5].replace('-', '−')]),
    );
    const hit = csvRows(readFileSync(forecasts, 'utf8')).findLast(
      (row) =>
        row.model === models[1] &&
        row.level === 0.95 &&
        row.side === 'short' &&
        row.exceeded &&
        row.date < BARS[700].date,
    );
    await page.locator('.plot').press('PageUp');
    assert.equal(
      await readout(page),
      `${hit.date} Return ${percent(hit.return)} VaR ${percent(hit.var)} ES ${percent(hit.es)} Breach: yes`,
    );
    assert.deepEqual(await breachMarks(page), { areAboveVar: true, areBelowVar: false });
    assert.deepEqual(problems, []);
  });

  test('hostile symbols stay text, and printing draws the charts that were never scrolled to', async (context) => {
    const symbols = [...HOSTILE, 'W'.repeat(64)];
    const input = scratchFile(
      'all.jsonl',
      jsonLines(symbols.map((symbol) => history(BARS.slice(0, 256), symbol))),
    );
    const args = ['backtest', input, '--model', 'riskmetrics', '--level', '0.99', '--window', '250'];
    const { page, problems } = await openReport(context, args, { width: 360, height: 700 });
    assert.deepEqual(await page.locator('.series h2').allTextContents(), symbols);
    assert.deepEqual(await page.locator('#summary a').allTextContents(), symbols);
    assert.match(await page.innerText('.series .matrix'), /too few days to tell/);
    assert.equal(await overflowsWindow(page), false);
    assert.ok((await page.locator('canvas').count()) < symbols.length);
    await page.pdf({ pageRanges: '1' });
    const counts = await Promise.all(['canvas', 'script', 'img'].map((tag) => page.locator(tag).count()));
    assert.deepEqual([counts, problems], [[symbols.length, 1, 0], []]);
  });

  test('a fit is in-sample, says so, and shows its front, though its JSON has none', async (context) => {
    const input = scratchFile('ACME.csv', barsCsv(BARS));
    const args = [
      'fit',
      input,
      '--model',
      'garch:normal:pareto',
      '--symbol',
      '</title><img src=x>',
      '--json',
    ];
    const { page, problems, stdout } = await openReport(context, args);
    assert.equal(await page.title(), 'Fit of </title><img src=x>, in-sample · tailwatch');
    assert.match(
      await page.innerText('header'),
      new RegExp(`In-sample.*700 returns, ${BARS[1].date} to ${BARS[700].date}`),
    );
    assert.doesNotMatch(await page.innerText('main'), /held.out|out-of-sample|NaN|undefined/i);
    assert.deepEqual(Object.keys(JSON.parse(stdout)), [
      'model',
      'observations',
      'logLikelihood',
      'params',
      'standardErrors',
    ]);
    const counts = await Promise.all(
      ['svg', '.chosen', '.member'].map((part) => page.locator(`.fronts ${part}`).count()),
    );
    assert.deepEqual([counts[0], counts[1], counts[2] > 1, problems], [1, 1, true, []]);
  });

  test('a held-out fit is judged on the held-out days, by the VaR that its parameters give', async (context) => {
    const input = scratchFile('ACME.csv', barsCsv(BARS));
    const args = [
      'fit',
      input,
      ...modelFlags(['garch:normal:mle', 'garch:normal:pareto']),
      '--holdout',
      '300',
      '--json',
    ];
    const { page, stdout } = await openReport(context, args);
    assert.match(
      await page.innerText('.series'),
      new RegExp(`300 held-out days, ${BARS[401].date} to ${BARS[700].date}`),
    );
    const { front } = JSON.parse(stdout.split('\n')[1]);
    for (const chart of [0, 1])
      assert.equal(await page.locator('.fronts svg').nth(chart).locator('.member').count(), front.length);

    // The textbook recursion, which has forgotten its start by then, and the normal law's 95% quantile and tail mean.
    const { mu, omega, alpha, beta } = JSON.parse(stdout.split('\n')[0]).params;
    let variance = 1e-4;
    const days = Array.from(returnsOf(BARS), (logReturn) => {
      const volatility = Math.sqrt(variance);
      variance = omega + alpha * (logReturn - mu) ** 2 + beta * variance;
      return { logReturn, spread: 1.6448536 * volatility, tailSpread: 2.0627128 * volatility };
    }).slice(400);
    const [row] = await cellTexts(page.locator('.series .matrix tbody tr'));
    for (const [column, side, sign] of [
      [5, 'long', -1],
      [6, 'short', 1],
    ]) {
      const hits = days.filter(({ logReturn, spread }) => sign * (logReturn - mu) > spread);
      assert.match(row[column], new RegExp(` ${hits.length} seen, 15.0 due`));
      await page.selectOption('#limit', `95% ${side}`);
      const { logReturn, spread, tailSpread } = days[299];
      const [atRisk, shortfall] = [spread, tailSpread].map((size) => percent(size + sign * mu));
      assert.match(
        await readout(page),
        new RegExp(`^${BARS[700].date} Return ${percent(logReturn)} VaR ${atRisk} ES ${shortfall}`),
      );
    }
  });
}
