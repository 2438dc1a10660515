import { identityOf } from '../math/identity.js';
import { surfaceKind } from '../shading/material-features.js';
import type { Surfaces } from '../meshes/surfaces.js';

function hashOf(text: string): number {
  let hash = 0x811c9dc5;
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193);
  return hash;
}

/** Gives a text that changes when the shadow of some instances would: a new colour alone changes nothing. */
export function casterFingerprints({ table, materials }: Surfaces): (instances: Uint32Array) => string {
  const batches = table.batches.map(({ geometry, material }) => {
    const solid = material.alphaMode === 'opaque' && surfaceKind(material) === 'opaque';
    const id = hashOf(
      `${identityOf(geometry)} ${material.doubleSided} ${solid || materials.stampOf(material, 'alphaStamp')}`,
    );
    // An expression may read the attributes of each instance's node.
    return { id, readsNode: !solid && Boolean(material.expressions) };
  });
  const idOf = (batch: number, instance: number): number =>
    batches[batch].id + (batches[batch].readsNode ? identityOf(table.nodeOf(instance)) : 0);
  const known = new Map<Uint32Array, string>();
  return (instances) => {
    if (!known.has(instances)) known.set(instances, table.fingerprint(instances, idOf));
    return known.get(instances)!;
  };
}
