// Warns of a user's condition that cannot match the messages it is tried on.
import { lookupOf, parseCondition, type Lookup, type Scope } from '../../market/feed-paths.js';
import type { FeedSettings } from '../../market/feed-presets.js';
import { isFields } from '../../market/fields.js';
import { counted } from '../files/summary.js';

/** A field that so many messages in a row lack is more likely misspelt than rare. */
const MESSAGES_WATCHED = 1000;

interface Watched {
  readonly name: string;
  readonly path: string;
  readonly lookup: Lookup;
  readonly isCompared: boolean;
  readonly mayBeAbsent: boolean;
}

export class ConditionCheck {
  /** Those whose path has found nothing yet. */
  private watched: Watched[];
  private messages = 0;

  constructor(
    settings: FeedSettings,
    private readonly warn: (text: string) => void,
  ) {
    this.watched = (['keepIf', 'errorIf', 'readyIf'] as const).flatMap((setting) =>
      settings[setting].map((text) => {
        const { path, values, isNegated } = parseCondition(text);
        const isCompared = values !== undefined;
        // A sound feed has no errors, and a file no login.
        const mayBeAbsent = setting !== 'keepIf' || (isNegated && !isCompared);
        return { name: `${setting} ${text}`, path, lookup: lookupOf(path), isCompared, mayBeAbsent };
      }),
    );
  }

  see(scope: Scope): void {
    if (this.watched.length === 0) return;
    this.watched = this.watched.filter(({ name, path, lookup, isCompared }) => {
      const found = lookup(scope);
      if (isCompared && isFields([found].flat(Infinity)[0]))
        this.warn(`${name} can never match, as ${path} holds an object; name one of its fields`);
      return found === undefined;
    });
    if (++this.messages === MESSAGES_WATCHED) this.finish();
  }

  /** At the end of the input, if that comes first. */
  finish(): void {
    for (const { name, path, mayBeAbsent } of this.watched.splice(0)) {
      if (!mayBeAbsent && this.messages > 0)
        this.warn(
          `${name} has matched nothing, as ${path} is in none of ${counted(this.messages, 'message')}`,
        );
    }
  }
}
