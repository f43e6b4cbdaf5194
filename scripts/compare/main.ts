// `npm run compare [-- [--release DIR] PART...]`: whether this checkout gives the same output as the last release.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { messageOf } from '../../src/errors.js';
import { ACCEPTED_DIFFERENCES } from './accepted.js';
import { firstDifference } from './difference.js';
import { backtest, books, metrics, models, sqlite } from './file-parts.js';
import { kafka } from './kafka-part.js';
import { releasedModels } from './models.js';
import type { Context, Part } from './part.js';
import { cachedRelease, CHECKOUT, givenRelease, RELEASE_COMMIT } from './release.js';

const PARTS: Readonly<Record<string, Part>> = { models, books, sqlite, backtest, metrics, kafka };

function print(text: string): void {
  process.stdout.write(`${text}\n`);
}

async function isSame(part: string, context: Context): Promise<boolean> {
  let isAllSame = true;
  try {
    for await (const outputs of PARTS[part](context)) {
      const difference = firstDifference(outputs, ACCEPTED_DIFFERENCES);
      if (difference === undefined) {
        print(
          `same       ${part}: ${outputs.name} (${Buffer.byteLength(outputs.release).toLocaleString('en')} bytes)`,
        );
        continue;
      }
      isAllSame = false;
      const kept = mkdtempSync(join(tmpdir(), 'tailwatch-difference-'));
      for (const side of ['release', 'checkout'] as const) writeFileSync(join(kept, side), outputs[side]);
      print(`DIFFERENT  ${part}: ${outputs.name}: ${difference}\n  Both outputs are in ${kept}`);
    }
  } catch (error) {
    print(`FAILED     ${part}: ${messageOf(error)}`);
    return false;
  }
  return isAllSame;
}

async function main(): Promise<void> {
  const { values, positionals } = parseArgs({
    options: { release: { type: 'string' } },
    allowPositionals: true,
  });
  const unknown = positionals.find((part) => !Object.hasOwn(PARTS, part));
  if (unknown !== undefined)
    throw new Error(`there is no part "${unknown}"; choose from ${Object.keys(PARTS).join(', ')}`);
  const release = values.release === undefined ? cachedRelease() : givenRelease(values.release);

  const scratch = mkdtempSync(join(tmpdir(), 'tailwatch-compare-'));
  process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));
  // An exit runs the handlers that end the commands and the broker.
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

  const context = { builds: { release, checkout: CHECKOUT }, models: await releasedModels(release), scratch };
  for (const { reason } of ACCEPTED_DIFFERENCES) print(`accepted   ${reason}`);
  const failed: string[] = [];
  for (const part of positionals.length > 0 ? positionals : Object.keys(PARTS))
    if (!(await isSame(part, context))) failed.push(part);
  print(
    failed.length > 0
      ? `Not shown to be the same: ${failed.join(', ')}.`
      : `The same as ${values.release ?? `release ${RELEASE_COMMIT}`}.`,
  );
  // A part that failed may have left a command running.
  process.exit(failed.length > 0 ? 1 : 0);
}

await main().catch((error: unknown) => {
  process.stderr.write(`cannot compare: ${messageOf(error)}\n`);
  process.exitCode = 2;
});
