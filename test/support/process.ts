// Runs the built command as a user would.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { ROOT } from './data.ts';

const MAIN = join(ROOT, 'dist/src/cli/main.js');
const running = new Set();
process.on('exit', () => running.forEach((child) => child.kill('SIGKILL')));

export function killAll() {
  return Promise.all([...running].map((child) => (child.kill('SIGKILL'), once(child, 'exit'))));
}

/** Resolves with the first truthy answer. The limit only ends a test that would otherwise hang. */
export async function until(what, ask, limitMs = 90_000) {
  for (const deadlineMs = Date.now() + limitMs; Date.now() < deadlineMs; await sleep(100)) {
    const answer = await ask();
    if (answer) return answer;
  }
  throw new Error(`gave up waiting for ${typeof what === 'function' ? what() : what}`);
}

export function parseLines(text) {
  return text
    .split('\n')
    .slice(0, -1)
    .map((line) => JSON.parse(line));
}

export class Tailwatch {
  stdout = '';
  stderr = '';

  constructor(args, env = {}, main = MAIN) {
    const inherited = Object.fromEntries(
      Object.entries(process.env).filter(([name]) => !name.startsWith('TAILWATCH_')),
    );
    this.child = spawn(process.execPath, [main, ...args], {
      env: { ...inherited, TAILWATCH_PORT: '0', ...env },
    });
    running.add(this.child);
    this.child.on('exit', () => running.delete(this.child));
    this.child.stdin.on('error', () => undefined);
    this.child.stdout.setEncoding('utf8').on('data', (text) => (this.stdout += text));
    this.child.stderr.setEncoding('utf8').on('data', (text) => (this.stderr += text));
    this.exited = once(this.child, 'close').then(([code]) => code);
  }

  get events() {
    return parseLines(this.stdout);
  }

  get isRunning() {
    return running.has(this.child);
  }

  until(what, ask, limitMs = undefined) {
    return until(() => `${what}; the log:\n${this.stderr.slice(-3000)}`, ask, limitMs);
  }

  async get(path) {
    const url = await this.until('the server', () => /"url":"([^"]+)"/.exec(this.stderr)?.[1]);
    const response = await fetch(url + path);
    return { status: response.status, text: await response.text() };
  }

  ready() {
    return this.until('readiness', async () => (await this.get('/readyz')).status === 200).then(() => this);
  }

  /** The values of the series with this name that have all these labels. */
  async metric(name, labels = {}) {
    return metricValues((await this.get('/metrics')).text, name, labels);
  }

  stop(signal = 'SIGTERM') {
    this.child.kill(signal);
    return this.exited;
  }
}

export function metricValues(text, name, labels = {}) {
  return text
    .split('\n')
    .filter((line) => line.split(/[{ ]/, 1)[0] === `tailwatch_${name}`)
    .filter((line) => Object.entries(labels).every(([label, value]) => line.includes(`${label}="${value}"`)))
    .map((line) => Number(line.slice(line.lastIndexOf(' '))));
}

/** Runs a command to its end. */
export async function tailwatch(args, { input = '', env = {}, main = undefined } = {}) {
  const run = new Tailwatch(args, env, main);
  run.child.stdin.end(input);
  return Object.assign(run, { code: await run.exited });
}

/** The same, for a command that must succeed. */
export async function succeeds(args, options = {}) {
  const run = await tailwatch(args, options);
  if (run.code !== 0) throw new Error(`tailwatch ${args.join(' ')} exited with ${run.code}:\n${run.stderr}`);
  return run;
}
