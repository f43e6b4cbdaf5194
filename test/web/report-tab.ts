import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { openTab } from '../support/browser.ts';
import { scratchFolder } from '../support/data.ts';
import { succeeds } from '../support/process.ts';

export async function openReport(context, args, options = {}) {
  const path = join(scratchFolder(), 'report.html');
  const { stdout } = await succeeds([...args, '--workers', '0', '--html', path], {
    env: { TAILWATCH_PARETO_GENERATIONS: '50' },
  });
  const tab = await openTab(pathToFileURL(path).href, { height: 1600, ...options });
  context.after(() => tab.page.close());
  await tab.page.locator('body[aria-busy=false]').waitFor();
  return { ...tab, stdout };
}
