import {
  defer,
  EMPTY,
  finalize,
  map,
  of,
  repeat,
  takeWhile,
  type Observable,
  type OperatorFunction,
} from 'rxjs';

/**
 * Runs each batch through the stages, and asks for the next only when they are done with it.
 * RxJS's own `from` would read as fast as it can and queue everything in front of a slow sink.
 */
export function pull<Batch, Result>(
  batches: AsyncIterable<Batch>,
  stages: OperatorFunction<Batch, Result>,
): Observable<Result> {
  return defer(() => {
    const iterator = batches[Symbol.asyncIterator]();
    let isDone = false;
    return defer(() => iterator.next()).pipe(
      takeWhile((next): next is IteratorYieldResult<Batch> => !(isDone = next.done === true)),
      map((next) => next.value),
      stages,
      repeat({ delay: () => (isDone ? EMPTY : of(0)) }),
      finalize(() => void iterator.return?.().catch(() => undefined)),
    );
  });
}
