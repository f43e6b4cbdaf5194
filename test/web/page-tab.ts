import { openTab } from '../support/browser.ts';
import { LAST } from './served.ts';

export const seen = (page, selector, hasText) => page.locator(selector, { hasText }).first().waitFor();

/** The page's clock stands still, but for `tick`, so that no test waits for a refresh or races one. */
export async function openPage(context, url, options = {}) {
  const prepare = async (page) => {
    await page.clock.install({ time: Date.parse(LAST.date) });
    await page.clock.pauseAt(Date.parse(LAST.date) + 86_400_000);
  };
  const tab = await openTab(url, { ...options, prepare });
  context.after(() => tab.page.close());
  await tab.page.locator('#figures').waitFor();
  return { ...tab, tick: (ms = 1000) => tab.page.clock.fastForward(ms) };
}
