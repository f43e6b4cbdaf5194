// Headless Chromium, kept off the network.
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { needsProgram } from './data.ts';

const QUIET_FLAGS = [
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--disable-quic',
  '--no-first-run',
];

const executablePath = (process.env.PATH ?? '')
  .split(delimiter)
  .map((folder) => join(folder, 'chromium'))
  .find((path) => existsSync(path));

export function needsChromium() {
  return needsProgram(() => executablePath === undefined && 'there is no chromium on the PATH');
}

let launched;

export async function closeBrowser() {
  await (await launched)?.close();
}

/** A new tab. `problems` gathers its errors, dialogs, breaches of policy, and requests to anywhere else. */
export async function openTab(url, { width = 1280, height = 900, prepare = undefined } = {}) {
  launched ??= import('playwright-core').then(({ chromium }) =>
    chromium.launch({ executablePath, args: QUIET_FLAGS }),
  );
  // West of Greenwich, a date read as local time would slip by a day.
  const page = await (
    await launched
  ).newPage({ viewport: { width, height }, timezoneId: 'America/Los_Angeles' });
  page.setDefaultTimeout(90_000);
  const problems = [];
  const home = url.startsWith('file:') ? url : `${new URL(url).origin}/`;
  page.on('pageerror', (error) => problems.push(error.message));
  page.on('dialog', (dialog) => (problems.push(`dialog ${dialog.message()}`), dialog.dismiss()));
  page.on('request', (request) => request.url().startsWith(home) || problems.push(request.url()));
  page.on(
    'console',
    (message) => /Content.Security.Policy/i.test(message.text()) && problems.push(message.text()),
  );
  await prepare?.(page);
  await page.goto(url);
  return { page, problems };
}

/** The text of each cell, by row. */
export function cellTexts(rows) {
  return rows.evaluateAll((lines) =>
    lines.map((line) => [...line.cells].map((cell) => cell.innerText.replace(/\s+/g, ' ').trim())),
  );
}

export function overflowsWindow(page) {
  return page.locator('html').evaluate((root) => root.scrollWidth > root.clientWidth);
}
