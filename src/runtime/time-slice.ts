import { setImmediate as nextTurn } from 'node:timers/promises';

const SLICE_MS = 2;

/** For long work that only shows figures, whose cost for each symbol varies, and that ticks should not wait for. */
export class TimeSlice {
  private endsMs = performance.now() + SLICE_MS;

  get isOver(): boolean {
    return performance.now() >= this.endsMs;
  }

  async next(): Promise<void> {
    await nextTurn();
    this.endsMs = performance.now() + SLICE_MS;
  }
}
