import { folded } from '../csv/column-names.js';

const LANGUAGES = ['en', 'de', 'fr', 'es', 'it', 'pt', 'nl', 'pl', 'sv', 'da', 'tr', 'id', 'ru'];

let months: Map<string, number> | undefined;

function monthsByName(): Map<string, number> {
  const found = new Map([
    ['sept', 9],
    ['mrz', 3],
  ]);
  for (const language of LANGUAGES) {
    for (const style of ['long', 'short'] as const) {
      // With a day beside it, some languages inflect the month's name.
      for (const day of [undefined, 'numeric'] as const) {
        const format = new Intl.DateTimeFormat(language, { month: style, day, timeZone: 'UTC' });
        for (let month = 1; month <= 12; month++) {
          const parts = format.formatToParts(Date.UTC(2001, month - 1, 15));
          const name = folded(parts.find(({ type }) => type === 'month')?.value ?? '');
          for (const form of style === 'short' ? [name, name.slice(0, 3)] : [name])
            found.set(form, (found.get(form) ?? month) === month ? month : NaN);
        }
      }
    }
  }
  return found;
}

/** From 1 to 12. Undefined for other words, and for one that languages give to different months. */
export function monthNamed(word: string): number | undefined {
  return (months ??= monthsByName()).get(folded(word)) || undefined;
}
