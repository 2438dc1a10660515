// Short texts that tell whether some instances are as they were.
import type { Box } from '../math/box.js';
import { identityOf } from '../math/identity.js';
import type { Material } from '../scene/material.js';
import type { LightNode } from '../scene/nodes.js';
import { isSolid } from '../shading/material-features.js';
import type { GpuScene } from './gpu-scene.js';

/** A part of the scene that something is cached for, such as what a probe sees. */
export interface Region {
  box: Box;
  instances: Uint32Array;
  /** The lights that reach it, and whether the world's light does. */
  lights: LightNode[];
  skyLit: boolean;
  /** The boxes of the volumes that show in it. */
  volumes: Box[];
}

/** A feature that says when its effect on a picture changes, so that whoever caches light need not know its inputs. */
export interface Keyed {
  /** Changes whenever the feature's effect does, anywhere. */
  readonly cacheKey: string;
  /** A JSON value that changes whenever its effect within a region does, and seldom otherwise. */
  cacheKeyIn(region: Region): unknown;
}

function hashOf(text: string): number {
  let hash = 0x811c9dc5;
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193);
  return hash;
}

export type KeyOfInstances = (instances: Uint32Array) => string;

/** @param lookOf Describes a material, or gives undefined where only the shape counts. */
function keysBy({ table }: GpuScene, lookOf: (material: Material) => string | undefined): KeyOfInstances {
  const batches = table.batches.map(({ geometry, material }) => {
    const look = lookOf(material);
    const id = hashOf(`${identityOf(geometry)} ${material.doubleSided} ${look}`);
    // An expression may read the attributes of each instance's node.
    return { id, readsNode: look !== undefined && Boolean(material.expressions) };
  });
  const idOf = (batch: number, instance: number): number =>
    batches[batch].id + (batches[batch].readsNode ? identityOf(table.nodeOf(instance)) : 0);
  const known = new WeakMap<Uint32Array, string>();
  return (instances) => {
    if (!known.has(instances)) known.set(instances, table.keyOf(instances, idOf));
    return known.get(instances)!;
  };
}

/** Changes when the shadow of some instances would: a new colour alone changes nothing. */
export const casterKeys = (surfaces: GpuScene): KeyOfInstances =>
  keysBy(surfaces, (material) =>
    isSolid(material) ? undefined : surfaces.materials.cacheKeyOf(material, 'alphaCacheKey'),
  );

/** Changes when some instances would look different under the same light. */
export const appearanceKeys = (surfaces: GpuScene): KeyOfInstances =>
  keysBy(surfaces, (material) => surfaces.materials.cacheKeyOf(material, 'cacheKey'));
