// Finds the names that a shader's `#if` may test, so that a misspelt one is an error and nobody keeps a list by hand.
import { parse } from 'acorn';

const FLAG_NAME = /^[A-Z][A-Z0-9_]*$/;

/**
 * The flags that a module can set: upper-case keys of its objects, and upper-case strings.
 * @param {string} code JavaScript.
 * @returns {string[]}
 */
export function flagsDeclaredIn(code) {
  if (!/flag|define\(/i.test(code)) return [];
  /** @type {unknown[]} */
  const names = [];
  /** @param {any} node */
  const visit = (node) => {
    if (node.type === 'Property') names.push(node.key.name);
    if (node.type === 'Literal') names.push(node.value);
    if (node.type === 'AssignmentExpression') names.push(node.left.property?.name);
    for (const child of Object.values(node).flat()) if (child?.type) visit(child);
  };
  visit(parse(code, { ecmaVersion: 'latest', sourceType: 'module' }));
  return names.filter((name) => typeof name === 'string').filter((name) => FLAG_NAME.test(name));
}
