import { checkLimit } from '../../document/limits.js';
import type { Model } from '../../scene/model.js';
import type { Field } from './field.js';
import type { GltfFile } from './gltf-file.js';

function failOnCycle(nodes: Field, children: number[][]): void {
  const state = new Array<'open' | 'closed' | undefined>(children.length);
  for (let start = 0; start < children.length; start++) {
    // The depth has not been checked yet, so recursion could overflow the stack.
    const path = state[start] ? [] : [{ node: start, next: 0 }];
    while (path.length > 0) {
      const step = path[path.length - 1];
      const child = children[step.node][step.next++];
      state[step.node] = child === undefined ? 'closed' : 'open';
      if (child === undefined) path.pop();
      else if (!state[child]) path.push({ node: child, next: 0 });
      else if (state[child] === 'open') {
        const loop = path.slice(path.findIndex(({ node }) => node === child)).map(({ node }) => node);
        const shown = loop.length > 8 ? [...loop.slice(0, 8), '…'] : loop;
        nodes.at(child).fail(`is its own ancestor: there is a cycle of nodes, ${[...shown, child].join(' → ')}`);
      }
    }
  }
}

/** Each node's children and the file's scenes, checked to be trees of a limited depth. */
export function readHierarchy(file: GltfFile): { children: number[][] } & Pick<Model, 'scenes' | 'defaultScene'> {
  const nodes = file.root.get('nodes');
  const indicesIn = (list: Field): number[] => [...new Set(list.items().map((item) => item.indexIn(nodes)))];
  const children = nodes.items().map((node) => indicesIn(node.get('children')));
  failOnCycle(nodes, children);

  const parents = new Map<number, number>();
  for (const [parent, list] of children.entries()) {
    for (const child of list) {
      if (parents.has(child)) nodes.at(child).fail(`has two parents, nodes ${parents.get(child)} and ${parent}`);
      parents.set(child, parent);
    }
  }
  const orphans = [...children.keys()].filter((node) => !parents.has(node));
  let depth = 0;
  for (let level = orphans; level.length > 0; level = level.flatMap((node) => children[node])) depth++;
  checkLimit(file.limits, 'nesting', depth, `The depth of the nodes in ${file.root.fileName}`);

  function readScene(scene: Field): Model['scenes'][number] {
    const listed = new Set(indicesIn(scene.get('nodes')));
    // Some exporters list every node. One that is reached through its parent must not be drawn again.
    const isReached = (node: number | undefined): boolean =>
      node !== undefined && (listed.has(node) || isReached(parents.get(node)));
    return { name: scene.name, roots: [...listed].filter((node) => !isReached(parents.get(node))) };
  }

  const scenes = file.root.get('scenes');
  if (scenes.length === 0) return { children, scenes: [{ name: '', roots: orphans }], defaultScene: 0 };
  const defaultScene = file.root.get('scene').optionalIndexIn(scenes) ?? 0;
  return { children, scenes: scenes.items().map(readScene), defaultScene };
}
