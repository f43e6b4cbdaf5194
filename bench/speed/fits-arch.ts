// Python's arch 8 on one thread, in a virtual environment that is made on first use.
import { execFileSync, spawnSync } from 'node:child_process';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const VENV = join(homedir(), '.cache', 'tailwatch', 'arch-8');
const PYTHON = join(VENV, 'bin', 'python');
const SCRIPT = fileURLToPath(new URL('../../../bench/speed/fits-arch.py', import.meta.url));

/** CPU time is steadier on a machine that is doing other work. */

export interface ArchFits {
  readonly version: string;
  readonly msPerFit: number;
  readonly logLikelihoods: readonly number[];
}

export interface ArchBacktest {
  readonly days: number;
  /** Of the long side's 99% VaR. */
  readonly exceedances: number;
}

export function installArch(): void {
  if (spawnSync(PYTHON, ['-c', 'import arch']).status === 0) return;
  execFileSync('python3', ['-m', 'venv', '--clear', VENV], { stdio: ['ignore', 2, 2] });
  execFileSync(PYTHON, ['-m', 'pip', 'install', '--quiet', 'arch>=8,<9'], { stdio: ['ignore', 2, 2] });
}

function ask<Answer>(request: object): Answer {
  const env = {
    ...process.env,
    OMP_NUM_THREADS: '1',
    OPENBLAS_NUM_THREADS: '1',
    // Where a host sets these, they hold numpy to an older processor's kernels.
    OPENBLAS_CORETYPE: undefined,
    OPENBLAS_L2_SIZE: undefined,
  };
  const input = JSON.stringify(request);
  return JSON.parse(execFileSync(PYTHON, [SCRIPT], { input, env, encoding: 'utf8' })) as Answer;
}

export function archFits(model: string, windows: readonly Float64Array[]): ArchFits {
  return ask({ work: 'fits', model, windows: windows.map((returns) => [...returns]) });
}

export function archBacktest(model: string, path: string, window: number): ArchBacktest {
  return ask({ work: 'backtest', model, path, window });
}
