/** The end of a log at a known time. Once a reader is past it, nothing older than that time is waiting. */
export class Watermark {
  private mark: { atMs: number; endOffset: number } | undefined;
  private notBeforeMs = 0;

  /** Takes the end that a fetch has found, with the time at which it was asked. */
  note(askedMs: number, endOffset: number): void {
    if (endOffset < Infinity && askedMs >= this.notBeforeMs) this.mark ??= { atMs: askedMs, endOffset };
  }

  /** The time up to which a reader at this offset has read everything, if that is news. */
  caughtUpMs(offset: number): number | undefined {
    const { mark } = this;
    if (mark === undefined || offset < mark.endOffset) return undefined;
    this.mark = undefined;
    return mark.atMs;
  }

  /** Forgets what was noted, and notes nothing for this long. */
  pause(delayMs: number): void {
    this.mark = undefined;
    this.notBeforeMs = Date.now() + delayMs;
  }
}
