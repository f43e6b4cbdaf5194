import type { FitResult } from '../../fitting/fit-model.js';
import type { FitRequest } from '../context.js';

export interface FitJob {
  readonly result: Promise<FitResult>;
  /** Moves it ahead of the fits that no close is waiting for yet. */
  hurry(): void;
  /** Its result will not be read. */
  cancel(): void;
}

/** Whatever runs fits: a pool of threads, or a plain call. */
export interface Fitter {
  submit(request: FitRequest): FitJob;
}

export interface ExpectedFit extends FitRequest {
  /** Work that the close is spared if it is done when the fit arrives. It changes no result. */
  readonly prepare?: (result: FitResult) => void;
}

/** The fits that have been started ahead of the close that needs them. Losing it loses only time. */
export class FitLedger {
  private readonly jobs = new Map<string, { edition: number; byLastRow: Map<number, FitJob> }>();

  constructor(private readonly fitter: Fitter) {}

  readonly expect = (request: ExpectedFit): FitJob => {
    const key = `${request.symbol},${request.model}`;
    let entry = this.jobs.get(key);
    if (entry?.edition !== request.edition) {
      entry?.byLastRow.forEach((job) => job.cancel());
      this.jobs.set(key, (entry = { edition: request.edition, byLastRow: new Map() }));
    }
    let job = entry.byLastRow.get(request.lastRow);
    if (job === undefined) {
      entry.byLastRow.set(request.lastRow, (job = this.fitter.submit(request)));
      // The close that needs the fit meets any failure again.
      job.result.then(request.prepare).catch(() => undefined);
    }
    return job;
  };

  take(request: FitRequest): Promise<FitResult> {
    const job = this.expect(request);
    job.hurry();
    const waiting = this.jobs.get(`${request.symbol},${request.model}`)?.byLastRow;
    for (const [lastRow, other] of waiting ?? []) {
      if (lastRow > request.lastRow) break;
      if (other !== job) other.cancel();
      waiting?.delete(lastRow);
    }
    return job.result;
  }

  cancel(symbol: string, model: string): void {
    this.jobs.get(`${symbol},${model}`)?.byLastRow.forEach((job) => job.cancel());
    this.jobs.delete(`${symbol},${model}`);
  }

  cancelAll(): void {
    for (const { byLastRow } of this.jobs.values()) byLastRow.forEach((job) => job.cancel());
    this.jobs.clear();
  }
}
