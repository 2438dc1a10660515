import type { Job } from '../../document/schema/job.js';
import type { PosedNode } from './poser.js';

/** What a view layer does to the nodes of a scene. */
export class LayerFilter {
  private readonly hidden: Set<string>;
  readonly material?: string;

  constructor(layer: NonNullable<Job['layers']>[number] | undefined) {
    this.hidden = new Set(layer?.hide);
    this.material = layer?.material;
  }

  hides(name: string | undefined): boolean {
    return name !== undefined && this.hidden.has(name);
  }

  /** A node goes by its own name or by `object/node`, and takes its children with it. */
  hidesNode(object: string | undefined, node: PosedNode | undefined): boolean {
    if (this.hidden.size === 0) return false;
    for (let at = node; at; at = at.parent) {
      if (this.hidden.has(at.name) || (object !== undefined && this.hidden.has(`${object}/${at.name}`))) return true;
    }
    return this.hides(object);
  }
}
