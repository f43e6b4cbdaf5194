import {
  concatMap,
  concatWith,
  defer,
  filter,
  finalize,
  map,
  mergeMap,
  of,
  type OperatorFunction,
} from 'rxjs';
import { Engine } from '../src/engine/engine.js';
import type { EngineEvent } from '../src/engine/events.js';
import type { Envelope } from '../src/market/messages.js';
import { readMessage, textOf } from '../src/market/parse-message.js';
import type { Settings } from '../src/settings/definitions.js';
import { rulesFrom } from '../src/settings/rules.js';
import { finalCloses, mendingCloses } from '../src/sources/close-messages.js';
import { FitPool } from '../src/workers/fit-pool.js';

/** Each subscription gets an engine of its own, and threads that end with it. */
export function engineOperator(
  settings: Settings,
  keepOpen: boolean,
): OperatorFunction<unknown, EngineEvent> {
  return (inputs) =>
    defer(() => {
      const pool = new FitPool(settings);
      const engine = new Engine(rulesFrom(settings), pool);
      let position = 0;
      const envelopeOf = (input: unknown): Envelope => ({
        source: 'input',
        position: ++position,
        text: textOf(input),
        receivedAtMs: Date.now(),
        message: readMessage(input, settings.timeZone),
      });
      // What arrives while the engine is busy becomes one batch, where a queue of single inputs would grow slow.
      const waiting: Envelope[] = [];
      const isFirstToWait = (input: unknown): boolean => {
        const wasEmpty = waiting.length === 0;
        for (const each of Array.isArray(input) ? (input as unknown[]) : [input])
          waiting.push(envelopeOf(each));
        return wasEmpty;
      };
      return inputs.pipe(
        filter(isFirstToWait),
        map(() => () => waiting.splice(0)),
        concatWith(of(() => (keepOpen ? mendingCloses(engine) : finalCloses(engine)))),
        concatMap((nextBatch) => engine.process(nextBatch())),
        mergeMap(({ events }) => events),
        finalize(() => void pool.close()),
      );
    });
}
