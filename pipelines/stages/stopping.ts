import { fromEvent, of, switchMap, take, timer, type Observable } from 'rxjs';

/** How long a batch that is under way may still take to be committed, once a stop is asked for. */
const FINISH_MS = 4000;

export function aborted(signal: AbortSignal): Observable<unknown> {
  return signal.aborted ? of(0) : fromEvent(signal, 'abort').pipe(take(1));
}

/** When to give up on that batch. It is uncommitted, so the next start does it again. */
export function finishDeadline(signal: AbortSignal): Observable<unknown> {
  return aborted(signal).pipe(switchMap(() => timer(FINISH_MS)));
}

/** The same batches, ending as soon as a stop is asked for, even while the source is silent. */
export async function* untilStopped<Batch>(
  batches: AsyncIterable<Batch>,
  stop: AbortSignal,
): AsyncGenerator<Batch> {
  const iterator = batches[Symbol.asyncIterator]();
  while (!stop.aborted) {
    // Racing one long-lived promise would keep every batch alive through its handlers.
    const next = await new Promise<IteratorResult<Batch> | undefined>((resolve, reject) => {
      const onStop = (): void => resolve(undefined);
      stop.addEventListener('abort', onStop);
      void iterator
        .next()
        .then(resolve, reject)
        .finally(() => stop.removeEventListener('abort', onStop));
    });
    if (next === undefined || next.done) return;
    yield next.value;
  }
}
