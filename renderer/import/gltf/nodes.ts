import type { ModelNode, ModelPrimitive } from '../../scene/model.js';
import type { Accessors } from './accessors.js';
import type { Field } from './field.js';
import type { GltfFile } from './gltf-file.js';
import type { Materials } from './materials.js';
import { declaredTriangles, readMesh } from './meshes.js';
import { instanceCount, readInstances, readTransform } from './transforms.js';

interface Mesh {
  field: Field;
  primitives: ModelPrimitive[];
  targetCount: number;
  /** The highest joint that a vertex follows, or -1. */
  lastJoint: number;
  /** The memory that each node with this mesh takes. A small file can have many nodes, each with many primitives. */
  bytesPerNode: number;
}

/** Rough sizes of JavaScript objects: a primitive placed in a scene, and a weight or one of the extras. */
const PLACED_PRIMITIVE_BYTES = 500;
const PROPERTY_BYTES = 30;

/**
 * Checks the triangles of all nodes and instances against the limit.
 * @param trianglesOf Counts one copy of a mesh, by its index.
 */
function checkTriangles(file: GltfFile, accessors: Accessors, trianglesOf: (mesh: number) => number): void {
  const counts = new Map<number, number>();
  let total = 0;
  for (const node of file.root.get('nodes').items()) {
    const mesh = node.get('mesh').optionalIndexIn(file.root.get('meshes'));
    if (mesh === undefined) continue;
    if (!counts.has(mesh)) counts.set(mesh, trianglesOf(mesh));
    total += counts.get(mesh)! * (instanceCount(node, accessors) ?? 1);
  }
  file.checkTriangles(total);
}

function describeMesh(field: Field, primitives: ModelPrimitive[]): Mesh {
  let [targetCount, lastJoint] = [0, -1];
  for (const { influences } of primitives) {
    const joints = influences?.joints ?? [];
    for (let i = 0; i < joints.length; i++) lastJoint = Math.max(lastJoint, joints[i]);
  }
  // Keyframes hold a weight for each target even of primitives that were left out.
  for (const primitive of field.get('primitives').items()) {
    targetCount = Math.max(targetCount, primitive.get('targets').length);
  }
  const properties = targetCount + Object.keys(field.extras).length;
  const bytesPerNode = primitives.length * PLACED_PRIMITIVE_BYTES + properties * PROPERTY_BYTES;
  return { field, primitives, targetCount, lastJoint, bytesPerNode };
}

function restWeights(node: Field, mesh: Mesh): number[] {
  const given = node.get('weights').exists ? node.get('weights') : mesh.field.get('weights');
  return Array.from({ length: mesh.targetCount }, (_, target) => given.at(target).number(0));
}

function skinOf(file: GltfFile, node: Field, mesh: Mesh): number | undefined {
  const skins = file.root.get('skins');
  const skin = node.get('skin').optionalIndexIn(skins);
  if (skin === undefined || mesh.lastJoint < 0) return undefined;
  const joints = skins.at(skin).get('joints');
  if (mesh.lastJoint < joints.length) return skin;
  return mesh.field.fail(
    `has a joint index out of range: ${mesh.lastJoint}, and ${joints.pointer} has ${joints.length}`,
  );
}

/** The file's nodes with their meshes. A mesh is decoded once, and only if a node shows it. */
export async function readNodes(
  file: GltfFile,
  accessors: Accessors,
  materials: Materials,
  children: number[][],
): Promise<ModelNode[]> {
  const { root } = file;
  const meshFields = root.get('meshes');
  checkTriangles(file, accessors, (index) => declaredTriangles(meshFields.at(index), accessors));

  const meshes = new Map<number, Mesh>();
  let firstFault: Error | undefined;
  async function meshOf(node: Field): Promise<Mesh | undefined> {
    const index = node.get('mesh').optionalIndexIn(meshFields);
    if (index === undefined) return undefined;
    const field = meshFields.at(index);
    if (!meshes.has(index)) {
      const { primitives, faults } = await readMesh(file, accessors, materials, field, node);
      firstFault ??= faults.at(0);
      meshes.set(index, describeMesh(field, primitives));
    }
    return meshes.get(index);
  }

  const lights = root.extension('KHR_lights_punctual').get('lights');
  const nodes: ModelNode[] = [];
  for (const [index, node] of root.get('nodes').items().entries()) {
    const mesh = await meshOf(node);
    if (mesh) file.reserve(mesh.bytesPerNode);
    nodes.push({
      name: node.name,
      children: children[index],
      ...readTransform(node),
      visible: node.extension('KHR_node_visibility').get('visible').boolean(true),
      primitives: mesh?.primitives ?? [],
      weights: mesh ? restWeights(node, mesh) : [],
      skin: mesh && skinOf(file, node, mesh),
      light: node.extension('KHR_lights_punctual').get('light').optionalIndexIn(lights),
      camera: node.get('camera').optionalIndexIn(root.get('cameras')),
      instances: mesh && readInstances(file, accessors, node),
      extras: mesh ? { ...mesh.field.extras, ...node.extras } : node.extras,
    });
  }

  // With nothing left to show, it is the file that is broken.
  if (firstFault && nodes.every(({ primitives }) => primitives.length === 0)) throw firstFault;

  // Draco data can hold more than its accessors declare.
  checkTriangles(file, accessors, (index) =>
    meshes.get(index)!.primitives.reduce((sum, { geometry }) => sum + geometry.indices.length / 3, 0),
  );
  return nodes;
}
