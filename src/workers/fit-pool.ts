import { setImmediate as nextTurn } from 'node:timers/promises';
import type { FitRequest } from '../engine/context.js';
import type { FitJob, Fitter } from '../engine/forecast/fit-ledger.js';
import type { FitResult } from '../fitting/fit-model.js';
import type { SearchOptions } from '../fitting/pareto-fit.js';
import { modelNamed } from '../models/names.js';
import { copied } from '../numerics/linear-algebra.js';
import runFitTask, { isQuick } from './fit-task.js';
import { Threads } from './threads.js';

/** One to run, and one ready to follow it. */
const BATCHES_PER_THREAD = 2;
/** So many quick fits take about as long as one of the others. */
const MOST_BATCHED_FITS = 24;

/** The places of a worker's counts of its own fits, in memory that it shares with the pool. */
export const FIT_COUNT = { finished: 0, unfinished: 1 } as const;

interface PoolOptions extends SearchOptions {
  readonly workers: number;
  /** Whether fits give way to the thread that takes ticks. */
  readonly isBackground?: boolean;
}

interface Waiting {
  readonly request: FitRequest;
  resolve(result: FitResult): void;
  reject(error: unknown): void;
}

/** An array arrives from a thread with each number boxed, which triples a table that is kept for weeks. */
function unboxed(result: FitResult): FitResult {
  if (!result.accepted || result.fit.densityTable === undefined) return result;
  return { ...result, fit: { ...result.fit, densityTable: copied(result.fit.densityTable) } };
}

/** Runs fits in worker threads, those that a close is waiting for first. With no workers, in this thread. */
export class FitPool implements Fitter {
  readonly workers: number;
  private finishedFits = 0;
  private runningFits = 0;
  private runningBatches = 0;
  private readonly threads: Threads;
  private readonly urgent = new Set<Waiting>();
  private readonly ordinary = new Set<Waiting>();
  private readonly workersCounts = new Set<Int32Array>();
  private readonly options: SearchOptions;

  constructor(
    { workers, seed, paretoGenerations, paretoBudget, paperGenerations, isBackground = false }: PoolOptions,
    private readonly taskUrl = new URL('./fit-task.js', import.meta.url),
  ) {
    this.workers = workers;
    this.threads = new Threads(workers, isBackground);
    this.options = { seed, paretoGenerations, paretoBudget, paperGenerations };
  }

  get finished(): number {
    return this.finishedFits + this.inWorkers(FIT_COUNT.finished);
  }

  get unfinished(): number {
    return this.urgent.size + this.ordinary.size + this.runningFits + this.inWorkers(FIT_COUNT.unfinished);
  }

  get crashes(): number {
    return this.threads.crashes;
  }

  submit(request: FitRequest): FitJob {
    let waiting!: Waiting;
    const result = new Promise<FitResult>((resolve, reject) => (waiting = { request, resolve, reject }));
    // Whoever needs the result sees the failure. Until then it must not end the process.
    result.catch(() => undefined);
    this.ordinary.add(waiting);
    this.dispatch();
    return {
      result,
      hurry: () => void (this.ordinary.delete(waiting) && this.urgent.add(waiting)),
      cancel: () => void (this.ordinary.delete(waiting) || this.urgent.delete(waiting)),
    };
  }

  /** Gives a thread work that makes its own fits. The module gets the task with `fitCounts`, to keep up to date. */
  async runInWorker<Result>(module: URL, task: object, work: string): Promise<Result> {
    const fitCounts = new Int32Array(new SharedArrayBuffer(2 * Int32Array.BYTES_PER_ELEMENT));
    this.workersCounts.add(fitCounts);
    try {
      return await this.threads.run<Result>(module, { ...task, fitCounts }, work);
    } finally {
      this.workersCounts.delete(fitCounts);
      this.finishedFits += fitCounts[FIT_COUNT.finished];
    }
  }

  /** Fits that have not finished never will. */
  close(): Promise<void> {
    return this.threads.close();
  }

  private inWorkers(place: number): number {
    return [...this.workersCounts].reduce((sum, counts) => sum + counts[place], 0);
  }

  private dispatch(): void {
    while (!this.threads.isClosed && this.runningBatches < Math.max(1, BATCHES_PER_THREAD * this.workers)) {
      const batch = this.takeBatch();
      if (batch.length === 0) return;
      this.runningBatches++;
      this.runningFits += batch.length;
      void this.run(batch)
        .then(
          (results) => batch.forEach((waiting, i) => waiting.resolve(unboxed(results[i]))),
          (error) => batch.forEach((waiting) => waiting.reject(error)),
        )
        .then(() => {
          this.runningBatches--;
          this.runningFits -= batch.length;
          this.finishedFits += batch.length;
          this.dispatch();
        });
    }
  }

  /** The next fit, and if it is quick, more of the same model that follow it, up to one worker's share. */
  private takeBatch(): Waiting[] {
    const queue = this.urgent.size > 0 ? this.urgent : this.ordinary;
    const most = this.workers === 0 ? 1 : Math.min(MOST_BATCHED_FITS, queue.size / this.workers);
    const batch: Waiting[] = [];
    for (const next of queue) {
      if (batch.length > 0 && next.request.model !== batch[0].request.model) break;
      queue.delete(next);
      if (batch.push(next) >= most || !isQuick(modelNamed(next.request.model))) break;
    }
    return batch;
  }

  private async run(batch: readonly Waiting[]): Promise<FitResult[]> {
    const { options } = this;
    const tasks = batch.map(({ request }) => ({ model: request.model, series: request.series(), options }));
    if (this.workers === 0) return nextTurn().then(() => runFitTask(tasks));
    const symbols = new Set(batch.map(({ request }) => request.symbol));
    return this.threads.run(this.taskUrl, tasks, `fitting ${tasks[0].model} to ${[...symbols].join(', ')}`);
  }
}
