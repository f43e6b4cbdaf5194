export type Content = Node | string;

/** Strings become text nodes, so nothing given here is ever read as markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className = '',
  ...children: Content[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  if (className !== '') made.className = className;
  made.append(...children);
  return made;
}

export function byId<Kind extends HTMLElement>(id: string, kind: new () => Kind): Kind {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) throw new Error(`there is no #${id}`);
  return found;
}

/** Leaves what is unchanged alone, so that selected text stays selected and a screen reader stays quiet. */
export function fill(parent: Element, ...children: Content[]): void {
  const wanted = [...element('div', '', ...children).childNodes];
  const held = parent.childNodes;
  if (held.length !== wanted.length || wanted.some((node, i) => !node.isEqualNode(held[i])))
    parent.replaceChildren(...wanted);
}
