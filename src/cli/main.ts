#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import { InputError, messageOf } from '../errors.js';
import { writeText } from '../present/terminal/output.js';

const COMMANDS = new Map<string, () => Promise<Command>>([
  ['demo', async () => (await import('./demo.js')).demoCommand()],
  ['run', async () => (await import('./run.js')).runCommand()],
  ['feed', async () => (await import('./feed.js')).feedCommand()],
  ['export', async () => (await import('./export.js')).exportCommand()],
  ['bars', async () => (await import('./bars.js')).barsCommand()],
  ['backtest', async () => (await import('./backtest.js')).backtestCommand()],
  ['fit', async () => (await import('./fit.js')).fitCommand()],
  ['evaluate', async () => (await import('./evaluate.js')).evaluateCommand()],
]);

async function program(): Promise<Command> {
  const { version } = JSON.parse(readFileSync(new URL('../../../package.json', import.meta.url), 'utf8')) as {
    version: string;
  };
  const root = new Command('tailwatch')
    .description('Streaming daily Value-at-Risk and expected shortfall.')
    .version(version)
    .showHelpAfterError('(add --help for usage)')
    .exitOverride();
  // Loading them all takes longer than a short command runs, so only help and mistakes do.
  const named = COMMANDS.get(process.argv[2]);
  for (const load of named ? [named] : COMMANDS.values())
    root.addCommand((await load()).copyInheritedSettings(root));
  return root;
}

function exitCodeAfter(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  // A reader such as `head` has seen enough.
  if (
    (error as NodeJS.ErrnoException).code === 'EPIPE' &&
    (error as NodeJS.ErrnoException).syscall === 'write'
  )
    return 0;
  process.stderr.write(`tailwatch: ${messageOf(error)}\n`);
  if (process.env.TAILWATCH_LOG_LEVEL === 'debug') console.error(error);
  return error instanceof InputError ? 2 : 1;
}

// A failed write reaches whoever made it.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);

const exitCode = await program()
  .then((root) => root.parseAsync())
  .then(() => 0, exitCodeAfter);
// An abandoned read or connection must not keep the process alive, nor must a reader that has stalled.
setTimeout(() => process.exit(exitCode), 2000);
await Promise.allSettled([writeText(process.stdout, ''), writeText(process.stderr, '')]);
process.exit(exitCode);
