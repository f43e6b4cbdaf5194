import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { seededRandom } from '#src/numerics/random.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const SP500 = join(ROOT, 'node_modules/vega-datasets/data/sp500-2000.csv');

/** Test options that skip with the reason, if there is one. In CI nothing may be skipped. */
export function skipIf(reason) {
  if (reason && process.env.CI === 'true') throw new Error(`${reason}, and with CI=true a skip is a failure`);
  return { skip: reason || false };
}

/** Test options for a case that takes many seconds. `npm run test:quick` reports it as skipped. */
export function slow(options = {}) {
  return process.env.TAILWATCH_TEST_QUICK === 'true' ? { skip: 'left to `npm test`' } : options;
}

/** The same for a case that needs another program. `whyMissing` gives the reason, if this machine lacks it. */
export function needsProgram(whyMissing) {
  return slow().skip ? slow() : skipIf(whyMissing());
}

export function needsData() {
  const folder = process.env.TAILWATCH_TEST_DATA;
  return skipIf(
    !(folder && existsSync(folder)) && 'TAILWATCH_TEST_DATA does not name a folder of real prices',
  );
}

export function dataPath(name) {
  return join(process.env.TAILWATCH_TEST_DATA, name);
}

/** Rows of a CSV without quotes, as objects, with numbers where the cells are. */
export function csvRows(text) {
  const [header, ...lines] = text.trim().split(/\r?\n/);
  const cellValue = (cell) => (cell !== '' && Number.isFinite(Number(cell)) ? Number(cell) : cell);
  return lines.map((line) =>
    Object.fromEntries(line.split(',').map((cell, i) => [header.split(',')[i], cellValue(cell)])),
  );
}

export function readBars(path) {
  return csvRows(readFileSync(path, 'utf8')).map(({ date, open, high, low, close }) => ({
    date,
    open,
    high,
    low,
    close,
  }));
}

export function barsCsv(bars) {
  return `${[Object.keys(bars[0]), ...bars.map(Object.values)].map((row) => row.join()).join('\n')}\n`;
}

export function jsonLines(messages) {
  return messages
    .map((message) => `${typeof message === 'string' ? message : JSON.stringify(message)}\n`)
    .join('');
}

export function returnsOf(bars) {
  return Float64Array.from(bars.slice(1), (bar, i) => Math.log(bar.close / bars[i].close));
}

export function dateAfter(start, days) {
  return new Date(Date.parse(start) + days * 86_400_000).toISOString().slice(0, 10);
}

/** Closes on consecutive days from 2010-01-01, from a GARCH process with normal shocks. */
export function simulatedBars(count, seed = 1, { omega = 2e-6, alpha = 0.08, beta = 0.9 } = {}) {
  const random = seededRandom(seed);
  let [close, variance] = [100, omega / (1 - alpha - beta)];
  return Array.from({ length: count }, (_, day) => {
    const logReturn = Math.sqrt(variance) * random.normal();
    variance = omega + alpha * logReturn ** 2 + beta * variance;
    close = Number((close * Math.exp(logReturn)).toPrecision(8));
    return { date: dateAfter('2010-01-01', day), close };
  });
}

let scratch;

/** A new folder that goes when the test process ends. */
export function scratchFolder() {
  if (scratch === undefined) {
    scratch = mkdtempSync(join(tmpdir(), 'tailwatch-test-'));
    process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));
  }
  return mkdtempSync(join(scratch, 'case-'));
}

export function scratchFile(name, content) {
  const path = join(scratchFolder(), name);
  writeFileSync(path, content);
  return path;
}
