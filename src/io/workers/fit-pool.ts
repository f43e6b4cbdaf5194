import { Piscina } from 'piscina';
import type { FitRequest } from '../../engine/context.js';
import type { FitJob, Fitter } from '../../engine/fit-ledger.js';
import { FatalError, messageOf } from '../../errors.js';
import type { FitResult } from '../../fitting/fit-model.js';
import type { SearchOptions } from '../../fitting/pareto-fit.js';
import runFitTask, { type FitTask } from './fit-task.js';

const MOST_ATTEMPTS = 4;
/** One to run and one to follow at once, without a trip through the main thread. */
const TASKS_PER_THREAD = 2;

type Waiting = () => Promise<void>;

/** Runs fits in worker threads, those that a close is waiting for first. With no workers, in this thread. */
export class FitPool implements Fitter {
  finished = 0;
  crashes = 0;
  private running = 0;
  private isClosed = false;
  private threads: Piscina<FitTask, FitResult> | undefined;
  private readonly urgent = new Set<Waiting>();
  private readonly ordinary = new Set<Waiting>();
  private readonly workers: number;
  private readonly options: SearchOptions;

  constructor(
    { workers, seed, paretoGenerations, paretoBudget, paperGenerations }: SearchOptions & { workers: number },
    private readonly taskUrl = new URL('./fit-task.js', import.meta.url),
  ) {
    this.workers = workers;
    this.options = { seed, paretoGenerations, paretoBudget, paperGenerations };
  }

  get unfinished(): number {
    return this.urgent.size + this.ordinary.size + this.running;
  }

  submit(request: FitRequest): FitJob {
    let waiting!: Waiting;
    const result = new Promise<FitResult>((resolve, reject) => {
      waiting = () => this.run(request).then(resolve, reject);
    });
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

  /** Fits that have not finished never will. */
  async close(): Promise<void> {
    this.isClosed = true;
    await this.threads?.destroy();
  }

  private dispatch(): void {
    while (!this.isClosed && this.running < Math.max(1, TASKS_PER_THREAD * this.workers)) {
      const queue = this.urgent.size > 0 ? this.urgent : this.ordinary;
      const [next] = queue;
      if (next === undefined) return;
      queue.delete(next);
      this.running++;
      void next().then(() => {
        this.running--;
        this.finished++;
        this.dispatch();
      });
    }
  }

  private async run(request: FitRequest): Promise<FitResult> {
    const task = { model: request.model, series: request.series(), options: this.options };
    if (this.workers === 0) return new Promise((resolve) => setImmediate(() => resolve(runFitTask(task))));
    const size = { minThreads: this.workers, maxThreads: this.workers };
    // The host's own flags, such as --input-type, may not suit a worker.
    this.threads ??= new Piscina({ filename: this.taskUrl.href, execArgv: [], ...size }).on(
      'error',
      () => undefined,
    );

    for (let attempt = 1; ; attempt++) {
      try {
        return await this.threads.run(task);
      } catch (error) {
        if (this.isClosed) throw error;
        // Piscina has replaced the thread. A refusal here would make the output depend on the crash.
        this.crashes++;
        if (attempt < MOST_ATTEMPTS) continue;
        throw new FatalError(
          `fitting ${request.model} to ${request.symbol} crashed ${attempt} workers: ${messageOf(error)}`,
        );
      }
    }
  }
}
