/** A backlog can close several days between two scrapes. Their breaches stay this long, so that one sees them. */
const LEAST_SHOWN_MS = 600_000;
const MOST_REMEMBERED = 20_000;

/** Remembers breaches for a while after they were committed. */
export class RecentBreaches<Breach, Key extends keyof Breach = keyof Breach> {
  /** Oldest first. */
  private readonly recent = new Map<string, { breach: Breach; committedMs: number }>();

  constructor(private readonly keyOf: (breach: Pick<Breach, Key>) => string) {}

  note(breaches: readonly Breach[], nowMs: number): void {
    for (const breach of breaches) this.recent.set(this.keyOf(breach), { breach, committedMs: nowMs });
    this.forgetOld(nowMs);
  }

  /** For one that a restatement has disproved. */
  withdraw(breach: Pick<Breach, Key>): void {
    this.recent.delete(this.keyOf(breach));
  }

  forget(isGone: (breach: Breach) => boolean): void {
    for (const [key, { breach }] of this.recent) if (isGone(breach)) this.recent.delete(key);
  }

  /** Adds the recent breaches to the standing ones. A breach that is in both takes its standing figures. */
  mergedWith(standing: readonly Breach[], nowMs: number): Breach[] {
    this.forgetOld(nowMs);
    const unremembered = standing.filter((breach) => {
      const remembered = this.recent.get(this.keyOf(breach));
      if (remembered) remembered.breach = breach;
      return remembered === undefined;
    });
    return [...unremembered, ...[...this.recent.values()].map(({ breach }) => breach)];
  }

  private forgetOld(nowMs: number): void {
    for (const [key, { committedMs }] of this.recent) {
      if (this.recent.size <= MOST_REMEMBERED && nowMs - committedMs < LEAST_SHOWN_MS) return;
      this.recent.delete(key);
    }
  }
}
