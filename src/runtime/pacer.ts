import { setImmediate as nextTurn } from 'node:timers/promises';

/** A close of one symbol takes a few milliseconds. */
const SYMBOLS_PER_TURN = 25;

/** Spreads work on many symbols over turns of the event loop, so that heartbeats and scrapes get through. */
export class Pacer {
  private taken = 0;
  private pause: Promise<void> | undefined;

  /** Resolves when there is room for one more symbol's work. Long work, such as a history's, fills a turn. */
  async take(isLong = false): Promise<void> {
    while (this.taken >= SYMBOLS_PER_TURN) {
      await (this.pause ??= nextTurn().then(() => {
        this.taken = 0;
        this.pause = undefined;
      }));
    }
    this.taken += isLong ? SYMBOLS_PER_TURN : 1;
  }
}
