// Instance ids: one for each of the job's objects and particle systems, and with `idPerInstance` one for each instance
// or particle. They are worked out from the job's order alone, so they are the same in every view, layer and frame.
import { mat4d } from 'wgpu-matrix';
import { emptyBox, unionBox, type Box } from '../math/box.js';
import type { Mat4 } from '../math/matrix.js';
import { IDENTITY, readRows, relativeTo } from '../math/transform.js';
import { add, scale, type Vec3 } from '../math/vector.js';
import { meshBounds } from '../scene/bounds.js';
import { TRANSFORM_FLOATS, type MeshNode } from '../scene/nodes.js';
import { partsBounds, type ObjectPart, type SceneObject } from '../scene/objects.js';
import type { PixelCenters } from './pixel-centers.js';

/** The shape of one whole object, or the shape that many instances or particles share. */
export interface Prototype {
  /** A `system` is all of its particles at once, and so has no rigid shape. */
  kind: 'object' | 'system' | 'instance' | 'particle';
  object: SceneObject;
  name: string;
  /** In the frame of one instance. */
  parts: ObjectPart[];
  firstId: number;
  /** A system may give birth for ever, so the particles of several systems take their ids in turn. */
  idStep: number;
}

/** What one id stands for. */
export interface Instance {
  name: string;
  /** An index into `InstanceIds.prototypes`. */
  prototype: number;
  /** To the job's world space. */
  worldFromObject: Mat4;
  bounds: Box;
}

export class InstanceIds {
  /** The same ones, in the same order, at every moment. */
  readonly prototypes: Prototype[] = [];
  /** Whether some ids depend on `PixelCenters.elements`. */
  readonly needsElements: boolean;
  private readonly prototypeOfNode: number[];
  private readonly bounds = new Map<number, Box>();

  /** @param origin `Scene.origin` */
  constructor(
    objects: readonly SceneObject[],
    private readonly nodes: readonly MeshNode[],
    private readonly origin: Vec3,
  ) {
    const ofPart = objects.map((object, index) => this.addObject(object, index + 1));
    let nextId = objects.length + 1;
    for (const prototype of this.prototypes.filter(({ kind }) => kind === 'instance')) {
      const { instances } = prototype.object.parts.find(({ name }) => name === prototype.name)!;
      prototype.firstId = nextId;
      nextId += instances!.transforms.length / TRANSFORM_FLOATS;
    }
    const particles = this.prototypes.filter(({ kind }) => kind === 'particle');
    for (const prototype of particles) Object.assign(prototype, { firstId: nextId++, idStep: particles.length });
    this.prototypeOfNode = nodes.map(({ object, part }) => ofPart[object][part]);
    this.needsElements = this.prototypes.some(({ idStep }) => idStep > 0);
  }

  idOf(node: number, element: number): number {
    const { firstId, idStep } = this.prototypes[this.prototypeOfNode[node]];
    return idStep === 0 ? firstId : firstId + idStep * (this.nodes[node].particles?.index[element] ?? element);
  }

  /** The id at each pixel, or 0 for none. */
  ofPixels({ nodes, elements }: PixelCenters): Uint32Array {
    return nodes.map((node, pixel) => node && this.idOf(node - 1, this.needsElements ? elements[pixel] : 0));
  }

  instanceOf(node: number, element: number): Instance {
    const prototype = this.prototypeOfNode[node];
    const { name, object, idStep } = this.prototypes[prototype];
    const bounds = this.boundsOf(prototype);
    if (idStep === 0) return { name, prototype, worldFromObject: object.worldFromObject, bounds };
    const { transforms, particles, part } = this.nodes[node];
    const frame = relativeTo(scale(this.origin, -1), readRows(transforms, element * TRANSFORM_FLOATS));
    if (particles) mat4d.multiply(frame, mat4d.inverse(object.parts[part].objectFromGeometry), frame);
    return { name: `${name}[${particles?.index[element] ?? element}]`, prototype, worldFromObject: frame, bounds };
  }

  /** Returns the prototype of each of its parts. */
  private addObject(object: SceneObject, id: number): number[] {
    const { isParticles, idPerInstance } = object;
    const byName = new Map<string | undefined, number>();
    return object.parts.map((part) => {
      const own = idPerInstance && part.instances ? part.name : undefined;
      const kind = isParticles ? (idPerInstance ? 'particle' : 'system') : own === undefined ? 'object' : 'instance';
      if (!byName.has(own)) {
        byName.set(own, this.prototypes.length);
        const idStep = Number(kind === 'instance');
        this.prototypes.push({ kind, object, name: own ?? object.name, parts: [], firstId: id, idStep });
      }
      const inOwnFrame = kind === 'instance' ? { ...part, objectFromGeometry: IDENTITY, instances: undefined } : part;
      this.prototypes[byName.get(own)!].parts.push(inOwnFrame);
      return byName.get(own)!;
    });
  }

  private boundsOf(prototype: number): Box {
    const { kind, parts } = this.prototypes[prototype];
    if (!this.bounds.has(prototype)) {
      const shown = parts.filter(({ visible }) => visible);
      this.bounds.set(prototype, kind === 'system' ? this.systemBounds(prototype) : partsBounds(shown));
    }
    return this.bounds.get(prototype)!;
  }

  private systemBounds(prototype: number): Box {
    const nodes = this.nodes.filter((_, node) => this.prototypeOfNode[node] === prototype);
    const { min, max } = nodes.map(meshBounds).reduce(unionBox, emptyBox());
    return { min: add(min, this.origin), max: add(max, this.origin) };
  }
}
