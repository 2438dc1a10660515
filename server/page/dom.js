export const byId = (id) => document.getElementById(id);

/** Strings among the children become text nodes: nothing on this page is built from HTML text. */
export function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

/** List items for a job record's error and warnings. */
export const problemItems = ({ error, warnings = [] }) => [
  ...(error ? [element('li', { className: 'error' }, error.message)] : []),
  ...warnings.map(({ message }) => element('li', { className: 'warning' }, message)),
];
