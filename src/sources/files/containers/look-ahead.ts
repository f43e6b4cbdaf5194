import { setTimeout as sleep } from 'node:timers/promises';
import { isRegularFile } from '../paths.js';
import type { Container } from '../read-options.js';
import { readLines, type Line, type LineOptions } from './lines.js';

const MOST_HELD_CHARACTERS = 8_000_000;
/** A live feed is better refused than left waiting for a row that would settle its format. */
const MOST_PIPE_WAIT_MS = 3000;

/** A file's lines, of which the first can be looked at before all are read in turn. */
export class LookAhead {
  readonly held: Line[] = [];
  readonly container: Container = { layers: [] };
  readonly isPipe: boolean;
  isEnded = false;
  private heldCharacters = 0;
  private readonly unread: AsyncGenerator<Line[]>;

  constructor(
    readonly path: string,
    private readonly options: LineOptions,
  ) {
    this.isPipe = !isRegularFile(path);
    this.unread = readLines(path, options, this.container);
  }

  /** Holds the next lines too. False if there are none, or no room for them. */
  async holdMore(): Promise<boolean> {
    if (this.isEnded || this.heldCharacters > MOST_HELD_CHARACTERS) return false;
    const next = await this.unread.next();
    if (next.done) this.isEnded = true;
    for (const line of next.done ? [] : next.value) {
      this.held.push(line);
      this.heldCharacters += line.text.length;
    }
    return !next.done;
  }

  async holdAllThatFits(): Promise<void> {
    while (await this.holdMore());
  }

  /**
   * The lines after those held: all of a file, by reading it a second time, and what can be held of a pipe.
   * If these run out, the pipe may have a read under way, and cannot be used any more.
   */
  async *further(): AsyncGenerator<Line[]> {
    if (this.isEnded) return;
    if (!this.isPipe) {
      const lastHeld = this.held.at(-1)?.line ?? 0;
      for await (const lines of readLines(this.path, { ...this.options, onBytes: undefined }))
        yield lines.filter(({ line }) => line > lastHeld);
      return;
    }
    const timeout = sleep(MOST_PIPE_WAIT_MS, false, { ref: false });
    for (let from = this.held.length; await Promise.race([this.holdMore(), timeout]); from = this.held.length)
      yield this.held.slice(from);
  }

  /** Every line after this one, once. */
  async *after(lastLine: number): AsyncGenerator<Line[]> {
    yield this.held.splice(0).filter(({ line }) => line > lastLine);
    yield* this.unread;
  }

  close(): void {
    // It waits behind any read of a silent pipe, so it is not awaited.
    this.unread.return(undefined).catch(() => undefined);
  }
}
