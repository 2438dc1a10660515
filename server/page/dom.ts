type Tags = HTMLElementTagNameMap;

/** An element of index.html. With a tag it has that tag's type. */
export function byId<Tag extends keyof Tags = 'div'>(id: string, tag?: Tag): Tags[Tag] {
  const found = document.querySelector<Tags[Tag]>(`${tag ?? ''}#${id}`);
  if (!found) throw new Error(`The page has no ${tag ?? 'element'} "${id}".`);
  return found;
}

/** Strings among the children become text nodes: nothing on this page is built from HTML text. */
export function element<Tag extends keyof Tags>(
  tag: Tag,
  properties: Partial<Tags[Tag]>,
  ...children: (Node | string)[]
): Tags[Tag] {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}
