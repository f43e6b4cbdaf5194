#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import { InputError, messageOf } from '../errors.js';
import { writeText } from '../io/output.js';
import { backtestCommand } from './backtest.js';
import { barsCommand } from './bars.js';
import { demoCommand } from './demo.js';
import { evaluateCommand } from './evaluate.js';
import { exportCommand } from './export.js';
import { feedCommand } from './feed.js';
import { fitCommand } from './fit.js';
import { runCommand } from './run.js';

function program(): Command {
  const { version } = JSON.parse(readFileSync(new URL('../../../package.json', import.meta.url), 'utf8')) as {
    version: string;
  };
  const root = new Command('tailwatch')
    .description('Streaming daily Value-at-Risk and expected shortfall.')
    .version(version)
    .showHelpAfterError('(add --help for usage)')
    .exitOverride();
  const commands = [
    demoCommand,
    runCommand,
    feedCommand,
    exportCommand,
    barsCommand,
    backtestCommand,
    fitCommand,
    evaluateCommand,
  ];
  for (const create of commands) root.addCommand(create().copyInheritedSettings(root));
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
  .parseAsync()
  .then(() => 0, exitCodeAfter);
// An abandoned read or connection must not keep the process alive, nor must a reader that has stalled.
setTimeout(() => process.exit(exitCode), 2000);
await Promise.allSettled([writeText(process.stdout, ''), writeText(process.stderr, '')]);
process.exit(exitCode);
