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

interface Entry {
  readonly model: string;
  readonly edition: number;
  readonly lastRow: number;
  readonly job: FitJob;
  isDone: boolean;
}

function keyOf({ model, edition, lastRow }: FitRequest): string {
  return `${model},${edition},${lastRow}`;
}

/** The fits that have been started ahead of the close that needs them. Losing it loses only time. */
export class FitLedger {
  private readonly bySymbol = new Map<string, Map<string, Entry>>();

  constructor(private readonly fitter: Fitter) {}

  readonly expect = (request: ExpectedFit): FitJob => {
    const { symbol, model, edition, lastRow } = request;
    const known = this.find(request);
    if (known) return known.job;
    const entries = this.bySymbol.get(symbol) ?? new Map<string, Entry>();
    const entry = { model, edition, lastRow, job: this.fitter.submit(request), isDone: false };
    this.bySymbol.set(symbol, entries.set(keyOf(request), entry));
    // The close that needs the fit meets any failure again.
    entry.job.result
      .finally(() => (entry.isDone = true))
      .then(request.prepare)
      .catch(() => undefined);
    return entry.job;
  };

  readonly forget = (symbol: string, fromRow = -Infinity): void =>
    this.cancel(symbol, ({ lastRow }) => lastRow >= fromRow);

  isDone(request: FitRequest): boolean {
    return this.find(request)?.isDone ?? false;
  }

  take(request: FitRequest): Promise<FitResult> {
    const job = this.expect(request);
    job.hurry();
    this.bySymbol.get(request.symbol)?.delete(keyOf(request));
    this.cancel(
      request.symbol,
      ({ model, edition, lastRow }) =>
        edition !== request.edition || (model === request.model && lastRow < request.lastRow),
    );
    return job.result;
  }

  cancelAll(): void {
    for (const symbol of this.bySymbol.keys()) this.forget(symbol);
  }

  private find(request: FitRequest): Entry | undefined {
    return this.bySymbol.get(request.symbol)?.get(keyOf(request));
  }

  private cancel(symbol: string, isVoid: (entry: Entry) => boolean): void {
    const entries = this.bySymbol.get(symbol);
    for (const [key, entry] of entries ?? []) if (isVoid(entry) && entries?.delete(key)) entry.job.cancel();
    if (entries?.size === 0) this.bySymbol.delete(symbol);
  }
}
