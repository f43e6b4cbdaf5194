// Runs a build's command as a user would.
import { spawn, type ChildProcessWithoutNullStreams } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { MAIN } from './release.js';

/** It only ends a comparison that would otherwise hang. */
const TIME_LIMIT_MS = 600_000;

const running = new Set<ChildProcessWithoutNullStreams>();
process.on('exit', () => running.forEach((child) => child.kill('SIGKILL')));

export class Command {
  stdout = '';
  stderr = '';
  private readonly child: ChildProcessWithoutNullStreams;
  private readonly closed: Promise<unknown>;
  private readonly title: string;

  constructor(build: string, args: readonly string[], folder: string) {
    const env = Object.fromEntries(
      Object.entries(process.env).filter(([name]) => !name.startsWith('TAILWATCH_')),
    );
    this.title = `\`tailwatch ${args.join(' ')}\` of ${build}`;
    this.child = spawn(process.execPath, [join(build, MAIN), ...args], {
      cwd: folder,
      env,
      timeout: TIME_LIMIT_MS,
      killSignal: 'SIGKILL',
    });
    running.add(this.child);
    this.closed = once(this.child, 'close').then(() => running.delete(this.child));
    // If it ends before it has read its input, its exit code and log say why.
    this.child.stdin.on('error', () => undefined);
    this.child.stdout.setEncoding('utf8').on('data', (text: string) => (this.stdout += text));
    this.child.stderr.setEncoding('utf8').on('data', (text: string) => (this.stderr += text));
  }

  write(text: string): void {
    this.child.stdin.write(text);
  }

  /** Its standard output, once it has ended well. */
  async output(): Promise<string> {
    await this.closed;
    if (this.child.exitCode !== 0) throw this.failure();
    return this.stdout;
  }

  stop(): Promise<string> {
    this.child.kill('SIGTERM');
    return this.output();
  }

  /** Fails if the command ends first. */
  async until(isDone: () => boolean | Promise<boolean>): Promise<void> {
    while (!(await isDone())) {
      if (!running.has(this.child)) throw this.failure();
      await sleep(200);
    }
  }

  async metrics(): Promise<string> {
    const urlOf = (): string | undefined => /"url":"([^"]+)"/.exec(this.stderr)?.[1];
    await this.until(() => urlOf() !== undefined);
    return (await fetch(`${urlOf()}/metrics`)).text();
  }

  private failure(): Error {
    const { exitCode, signalCode } = this.child;
    return new Error(`${this.title} ended with ${exitCode ?? signalCode}:\n${this.stderr.slice(-3000)}`);
  }
}
