/** Markup that is safe to put in a document. Anything else is text. */
export class Html {
  constructor(readonly markup: string) {}
}

export type Content = Html | string | number | false | undefined | readonly Content[];

function markupOf(content: Content): string {
  if (content instanceof Html) return content.markup;
  if (content === false || content === undefined) return '';
  if (typeof content === 'object') return content.map(markupOf).join('');
  return String(content).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** Escapes whatever is put into it, for text or for a quoted attribute. */
export function html(pieces: TemplateStringsArray, ...contents: Content[]): Html {
  return new Html(
    pieces.map((piece, i) => piece.replace(/\s*\n\s*/g, '\n') + markupOf(contents[i])).join(''),
  );
}

/** Keeps a name's spaces, and stops right-to-left letters in it from reordering the figures beside it. */
export function nameHtml(name: string): Html {
  return html`<bdi>${name}</bdi>`;
}
