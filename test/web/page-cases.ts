import assert from 'node:assert/strict';
import { test } from 'node:test';
import { cellTexts, overflowsWindow } from '../support/browser.ts';
import { history, ofType, ticksOn } from '../support/engine.ts';
import { breachMarks, percent, readout } from './charts.ts';
import { openPage, seen } from './page-tab.ts';
import { BARS, HOSTILE, LAST, move, served, TODAY } from './served.ts';

const rowsOf = (page) => cellTexts(page.locator('#symbols tbody tr'));
const namesOn = (page) => page.locator('#symbols tbody th').allTextContents();

export function pageTests() {
  test("shows the events' figures, riskiest first, and follows ticks and choices", async (context) => {
    const models = ['riskmetrics', 'riskmetrics:t(6)'];
    const { send, url } = await served(context, { models, simulated: true });
    const events = await send(history(BARS, 'A'), history(BARS, 'B'), move('A', 0.002), move('B', -0.01));
    const riskOf = (model) => ofType(events, 'forecast').findLast((event) => event.model === model).risk;
    const [long, , , , , short] = riskOf(models[0]);
    const { page, problems, tick } = await openPage(context, url);

    const [b, a] = await rowsOf(page);
    assert.deepEqual(b.slice(0, 6), [
      'B',
      'within VaR',
      `${Math.round(1 / long.var)}%`,
      '1.00%',
      percent(long.var),
      percent(long.es),
    ]);
    assert.deepEqual([b[8], a[0], a[3]], [LAST.date, 'A', 'gain 0.20%']);
    assert.equal(await page.innerText('#banners'), 'Simulated market. These are not real prices.');
    assert.doesNotMatch(await page.innerText('main'), /book|trading days/i);
    assert.match(await page.innerText('#scope'), /99% .* long .* riskmetrics.* log returns/);

    await send(move('A', -1.001 * long.var));
    await tick();
    await seen(page, '#counts', '1 beyond VaR now');
    assert.deepEqual((await rowsOf(page))[0].slice(0, 3), ['A', 'beyond VaR', '101%']);
    await send(ticksOn(TODAY, [LAST.close, LAST.close], 'A'));
    await tick();
    await seen(page, '#counts', '1 crossed and recovered');
    assert.deepEqual((await rowsOf(page))[1].slice(0, 3), ['A', 'crossed VaR today', '0%']);

    await page.selectOption('#level', '0.95');
    await page.selectOption('#side', 'short');
    await seen(page, '#scope', /95% .* short/);
    await page.selectOption('#chartModel', models[1]);
    await seen(
      page,
      '#detail-forecast',
      `95% short, from ${models[1]}: VaR ${percent(riskOf(models[1])[5].var)}`,
    );
    assert.equal((await rowsOf(page))[0][4], percent(short.var));

    const hits = ofType(events, 'outcome')
      .filter(({ symbol, model }) => symbol === 'B' && model === models[1])
      .filter(({ risk }) => risk[5].exceeded);
    await page.locator('.plot').press('PageUp');
    assert.equal(
      await readout(page),
      `${hits.at(-1).date} Return ${percent(hits.at(-1).return)} VaR ${percent(hits.at(-1).risk[5].var)} ES ${percent(hits.at(-1).risk[5].es)} Breach: yes`,
    );
    assert.deepEqual(await breachMarks(page), { areAboveVar: true, areBelowVar: false });
    assert.deepEqual(problems, []);
  });

  test('flags what cannot be trusted, and greys figures that are not fresh', async (context) => {
    const { monitor, send, url, close } = await served(context, { models: ['garch'] });
    const flat = BARS.map((bar) => ({ ...bar, close: 5 }));
    await send(move('NEW', 0), history(BARS.slice(-30), 'YOUNG'), history(flat.slice(0, 290), 'FLAT'));
    const { page, tick } = await openPage(context, `${url}/#model=gone`);
    const isGrey = () =>
      page.locator('#figures').evaluate((figures) => getComputedStyle(figures).filter !== 'none');
    assert.match(await page.innerText('#banners'), /default view, as the model must be one of garch/);
    const rows = new Map((await rowsOf(page)).map(([name, ...cells]) => [name, cells]));
    assert.deepEqual(rows.get('NEW').slice(0, 5), ['no forecast', '–', '–', '–', '–']);
    assert.match(rows.get('FLAT')[0], /11 days old ?RiskMetrics stands in/);
    assert.deepEqual([rows.get('YOUNG')[0], rows.get('FLAT').at(-1)], ['no forecast', '0 in 39 early']);
    assert.equal(await isGrey(), false);

    monitor.health.notReady = () => 'restoring';
    await tick();
    await seen(page, '#banners', 'Not ready: restoring');
    monitor.health.notReady = () => undefined;
    await page.click('#pause');
    assert.deepEqual([await page.innerText('#connection'), await isGrey()], ['Paused', true]);
    await tick(6000);
    await page.click('#pause');
    await seen(page, '#connection', 'Updated');

    await page.route('**/api/**', () => undefined);
    await tick(6000);
    assert.match(await page.innerText('#banners'), /No recent answer/);
    assert.equal(await isGrey(), true);
    await page.unroute('**/api/**');
    await page.fill('#search', 'N');
    await seen(page, '#connection', 'Updated');
    assert.equal(await isGrey(), false);

    close();
    await tick();
    await seen(page, '#banners', /Connection lost\. The figures below are from 2010-10-28 00:00:\d\d UTC/);
    assert.equal(await isGrey(), true);
  });

  test('a hostile symbol stays text in the table, the chart and the address, on a phone', async (context) => {
    const { send, url } = await served(context);
    const symbols = [...HOSTILE, 'W'.repeat(64)];
    await send(symbols.map((symbol) => history(BARS.slice(-30), symbol)));
    const { page, problems } = await openPage(context, url, { width: 360 });
    const names = await namesOn(page);
    assert.deepEqual(names, symbols.toSorted());
    for (const [i, symbol] of names.entries()) {
      await page.locator('#symbols tbody button').nth(i).dispatchEvent('click');
      await page.locator('#detail-title').getByText(symbol, { exact: true }).waitFor();
      assert.match(await page.innerText('#detail'), /warming up[^]*99% long/);
      assert.equal(new URLSearchParams(new URL(page.url()).hash.slice(1)).get('symbol'), symbol);
      assert.equal(await overflowsWindow(page), false);
    }
    await page.goto(`${url}/#${new URLSearchParams({ symbol: '<b>absent', search: HOSTILE[0] })}`);
    await seen(page, '#detail', /<b>absent[^]*no such symbol/);
    assert.deepEqual(await namesOn(page), [HOSTILE[0]]);
    assert.deepEqual([await page.locator('body img, body script').count(), problems], [0, []]);
  });

  test('5,000 symbols can be sorted, paged and searched by keyboard, which keeps its place', async (context) => {
    const { monitor, send, url } = await served(context);
    await send(history(BARS.slice(-30)));
    const [original] = monitor.snapshots();
    const nameOf = (i) => `S${String(i).padStart(4, '0')}`;
    const many = Array.from({ length: 5000 }, (_, i) => ({
      ...original,
      symbol: nameOf(i),
      price: LAST.close - i / 1e4,
    }));
    monitor.snapshots = () => many;
    const { page, tick } = await openPage(context, url);
    assert.deepEqual(
      await namesOn(page),
      Array.from({ length: 50 }, (_, i) => nameOf(4999 - i)),
    );

    await page.getByRole('button', { name: 'S4999' }).press('ArrowDown');
    many[4998].price = 1;
    await tick();
    await seen(page, '#symbols tbody tr:first-child', 'S4998');
    await page.keyboard.press('Enter');
    await seen(page, '#detail-title', 'S4998');

    await page.getByRole('button', { name: 'Symbol' }).press('Enter');
    await seen(page, 'th[aria-sort=ascending]', 'Symbol');
    await page.getByRole('button', { name: 'Next' }).press('Enter');
    await seen(page, '#symbol-pager', '51–100 of 5,000');
    assert.equal((await namesOn(page))[0], 'S0050');
    await page.locator('#search').pressSequentially('s123');
    await seen(page, '#symbol-pager', '1–10 of 10');
    assert.equal((await namesOn(page))[9], 'S1239');
  });
}
