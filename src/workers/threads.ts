import { Piscina } from 'piscina';
import { FatalError, messageOf } from '../errors.js';

const MOST_ATTEMPTS = 4;
/** On a busy core such a thread gets a tenth of the time of any other. */
const BACKGROUND_NICENESS = 10;

/** Worker threads, started at first use, that redo the work of one that crashes. */
export class Threads {
  crashes = 0;
  isClosed = false;
  private piscina: Piscina | undefined;

  constructor(
    private readonly count: number,
    private readonly isBackground: boolean,
  ) {}

  /** Calls a module's default export on the task. `work` names that in an error. */
  async run<Result>(module: URL, task: unknown, work: string): Promise<Result> {
    if (this.isClosed) throw new Error(`the workers were closed before ${work}`);
    const size = { minThreads: this.count, maxThreads: this.count };
    // The host's own flags, such as --input-type, may not suit a worker.
    this.piscina ??= new Piscina({
      execArgv: [],
      niceIncrement: this.isBackground ? BACKGROUND_NICENESS : 0,
      ...size,
    }).on('error', () => undefined);

    for (let attempt = 1; ; attempt++) {
      try {
        return (await this.piscina.run(task, { filename: module.href })) as Result;
      } catch (error) {
        if (this.isClosed) throw error;
        // Piscina has replaced the thread. A refusal here would make the output depend on the crash.
        this.crashes++;
        if (attempt === MOST_ATTEMPTS)
          throw new FatalError(`${work} crashed ${attempt} workers: ${messageOf(error)}`);
      }
    }
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await this.piscina?.destroy();
  }
}
