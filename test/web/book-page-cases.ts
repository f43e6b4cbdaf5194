import assert from 'node:assert/strict';
import { test } from 'node:test';
import { cellTexts, overflowsWindow } from '../support/browser.ts';
import { ofType } from '../support/engine.ts';
import { breachMarks, money, percent, readout } from './charts.ts';
import { openPage, seen } from './page-tab.ts';
import { AS_OF, eventsOf, moved, servedBooks } from './served-books.ts';
import { HOSTILE } from './served.ts';

const rowsOf = (page, table) => cellTexts(page.locator(`${table} tbody tr`));

export function bookPageTests() {
  test("shows the books' figures, and follows prices, positions and the level", async (context) => {
    const books = { desk: { A: 1e6, B: -4e5 }, new: { ABSENT: 1 }, part: { C: 999_900, YOUNG: 100 } };
    const terms = [{ name: 'desk', currency: 'EUR', varLimit: 50_000 }];
    const server = await servedBooks(context, books, { books: terms, horizon: 5, horizonPaths: 1000 });
    const { events, send, hold, wait, url, driver } = server;
    const ahead = ofType(driver.result.events, 'forecast').findLast(({ symbol }) => symbol === 'A').horizon
      .risk[0];
    const { risk, horizon } = eventsOf(events, 'forecast', 'desk').at(-1);
    await send(moved('A', -0.005));
    const { page, problems, tick } = await openPage(context, `${url}/#symbol=A`);
    assert.equal(
      await page.innerText('#detail-horizon'),
      `Over 5 trading days, from riskmetrics: VaR ${percent(ahead.var)}, ES ${percent(ahead.es)}.`,
    );

    const [desk, part, fresh] = await rowsOf(page, '#books');
    const [atRisk, shortfall] = [risk[0].var, risk[0].es].map(money);
    assert.deepEqual(desk.slice(0, -1), [
      ...['desk', 'within VaR', `${Math.round(500_000 / risk[0].var)}%`, '−5,000', atRisk, shortfall, 'EUR'],
      ...['100%', atRisk, `${Math.round(risk[0].var / 500)}% of 50,000`, AS_OF],
    ]);
    assert.deepEqual([part[1], part[7]], ['covers only 99.9%', '99.9%']);
    assert.deepEqual(fresh.slice(0, 9), ['new', 'no forecast yet', ...Array(7).fill('–')]);

    await page.getByRole('button', { name: 'part', exact: true }).click();
    await seen(
      page,
      '#book-notes',
      /cover only 99.9% .* Of 2 positions, they leave out 1 with short history/,
    );
    assert.deepEqual((await rowsOf(page, '#positions'))[0], ['YOUNG', '100', 'short history', 'left out']);

    await page.getByRole('button', { name: 'desk' }).click();
    await page.selectOption('#bookLevel', '0.95');
    await seen(page, '#book-notes', `at 95%, in EUR: VaR ${money(risk[1].var)}`);
    const notes = await page.innerText('#book-notes');
    assert.ok(
      notes.includes(`5 trading days: VaR ${money(horizon.risk[1].var)}, ES ${money(horizon.risk[1].es)}`),
    );
    assert.ok(notes.includes(`Diversification benefit ${money(risk[1].diversification)}`));
    assert.equal((await rowsOf(page, '#books'))[0][8], `${atRisk} at 99%`);
    assert.match(await page.innerText('#book-scope'), /One-day 95% .* Limits are on the 99% VaR/);
    assert.deepEqual(
      await rowsOf(page, '#positions'),
      eventsOf(events, 'contributions', 'desk')
        .at(-1)
        .positions.map(({ symbol, value, es: [, es] }) => [
          ...[symbol, money(value), money(es)],
          `${((100 * es) / risk[1].es).toFixed(1)}%`.replace('-', '−'),
        ]),
    );
    const hit = eventsOf(events, 'outcome', 'desk').findLast(
      (day) => day.risk[1].exceeded && day.date < AS_OF,
    );
    await page.locator('#book .plot').press('PageUp');
    assert.equal(
      await readout(page),
      `${hit.date} Profit ${money(hit.profit)} VaR ${money(hit.risk[1].var)} ES ${money(hit.risk[1].es)} Breach: yes`,
    );
    assert.deepEqual(await breachMarks(page), { areAboveVar: false, areBelowVar: true });

    await send(moved('A', -0.08, 20));
    await wait(3);
    await send(moved('A', 0, 30));
    await hold({ ...books, desk: { A: 1e7 } });
    await tick();
    await seen(page, '#books .breached', /crossed VaR today ?over limit ?positions changed/);
    assert.deepEqual(problems, []);
  });

  test('hostile names stay text on a phone, and positions turn by the page', async (context) => {
    const names = [...HOSTILE, 'W'.repeat(64)];
    const held = { A: 1e9, ...Object.fromEntries(names.slice(0, 11).map((name, i) => [name, 1e6 - i])) };
    const books = Object.fromEntries(names.map((name, i) => [name, i === 0 ? held : { Z: 1 }]));
    const { url, wait } = await servedBooks(context, books);
    await wait(601);
    const { page, problems } = await openPage(context, url, { width: 360 });
    const listed = await page.locator('#books tbody th').allTextContents();
    assert.deepEqual(listed.toSorted(), names.toSorted());
    for (const [i, name] of [...listed.entries()].toReversed()) {
      await page.locator('#books tbody button').nth(i).dispatchEvent('click');
      await page.locator('#book-title').getByText(name, { exact: true }).waitFor();
      assert.match(await page.innerText('#book-notes'), i === 0 ? /at 99%: VaR/ : /no forecast yet/);
      assert.equal(await overflowsWindow(page), false);
    }
    await page.locator('#position-pager').getByText('Next').click();
    await seen(page, '#position-pager', '11–12 of 12');
    assert.deepEqual(await page.locator('#positions tbody th').allTextContents(), [names[10], 'A']);
    await page.goto(`${url}/#${new URLSearchParams({ book: '<b>absent' })}`);
    await seen(page, '#book', /<b>absent[^]*no such book/);
    assert.deepEqual([await page.locator('body img, body script').count(), problems], [0, []]);
  });
}
