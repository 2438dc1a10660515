import { mat4d } from 'wgpu-matrix';
import { column, type Mat4 } from '../../math/matrix.js';
import { isSame } from '../../math/same.js';
import { compose, IDENTITY, readRows, relativeTo } from '../../math/transform.js';
import type { Geometry } from '../../scene/geometry.js';
import type { Material } from '../../scene/material.js';
import type { Model, ModelNode } from '../../scene/model.js';
import { TRANSFORM_FLOATS, type Attributes } from '../../scene/nodes.js';
import { NO_ATTRIBUTES, withAttributes } from './attributes.js';
import { deform } from './deform.js';
import { SHAPE_MATERIAL } from './material-library.js';
import type { Rig } from './rig.js';
import { shapeGeometry } from './shapes.js';
import type { ObjectSettings, Placement, State } from './state.js';

/** A node of a model as an object shows it, with what it inherits. */
export interface PosedNode {
  index: number;
  name: string;
  parent?: PosedNode;
  worldFromNode: Mat4;
  visible: boolean;
  /** The `material` field that applies. */
  dress?: string;
  attributes: Attributes;
}

/** One primitive, in the job's world space and in doubles. */
export interface Part {
  name: string;
  /** Absent for a shape. */
  node?: PosedNode;
  geometry: Geometry;
  worldFromGeometry: Mat4;
  objectFromGeometry: Mat4;
  /** Applied before `worldFromGeometry`. */
  instances?: ModelNode['instances'];
  material: Material;
  dress?: string;
  visible: boolean;
  attributes: Attributes;
}

/** An object has the same parts and nodes, in the same order, at every moment. */
export interface Pose {
  settings: ObjectSettings;
  model?: Model;
  parent?: Placement;
  worldFromObject: Mat4;
  parts: Part[];
  nodes: readonly PosedNode[];
}

interface Deformed {
  weights: number[];
  joints?: Float64Array;
  geometries: Geometry[];
}

const NO_NODES: readonly PosedNode[] = [];
const PLANE_MATERIAL = { ...SHAPE_MATERIAL, doubleSided: true };

const changesTo = ({ nodes }: ObjectSettings, { name }: ModelNode): NonNullable<ObjectSettings['nodes']>[string] =>
  nodes && Object.hasOwn(nodes, name) ? nodes[name] : {};

/** `objectFromNode` of any node, each worked out once. Joints may lie outside the scene that is shown. */
function nodeFrames(settings: ObjectSettings, model: Model, parents: Int32Array): (node: number) => Mat4 {
  const frames = new Map<number, Mat4>();
  return function frameOf(index: number): Mat4 {
    if (frames.has(index)) return frames.get(index)!;
    const node = model.nodes[index];
    const { position, rotation, scale } = changesTo(settings, node);
    const frame =
      node.matrix && (position ?? rotation ?? scale) === undefined
        ? node.matrix.slice()
        : compose(position ?? node.translation, rotation ?? node.rotation, scale ?? node.scale);
    if (parents[index] >= 0) mat4d.multiply(frameOf(parents[index]), frame, frame);
    else if (model.objectFromModel) mat4d.multiply(model.objectFromModel, frame, frame);
    frames.set(index, frame);
    return frame;
  };
}

function objectFrame({ position, rotation, scale }: ObjectSettings, { fit }: Rig, parent?: Placement): Mat4 {
  const frame = compose(position, rotation, scale);
  if (fit) mat4d.multiply(frame, fit.normalized, frame)[13] += fit.lift;
  return parent ? mat4d.multiply(compose(parent.position, parent.rotation), frame, frame) : frame;
}

/** `worldFromNode` of one node, or with none `worldFromObject`, without posing the rest of the object. */
export function nodeFrameIn(state: State, rigs: readonly Rig[], object: number, node?: number): Mat4 {
  const settings = state.job.objects[object];
  const frame = objectFrame(settings, rigs[object], state.placed.scene);
  if (node === undefined) return frame;
  return mat4d.multiply(frame, nodeFrames(settings, state.models[object], rigs[object].hierarchy!.parents)(node));
}

export const isUnder = (node: PosedNode | undefined, ancestor: number): boolean =>
  node !== undefined && (node.index === ancestor || isUnder(node.parent, ancestor));

/** `worldFromGeometry` of each instance of a part. */
export function instanceFrames({ worldFromGeometry, instances }: Part): Mat4[] {
  if (!instances) return [worldFromGeometry];
  return Array.from({ length: instances.transforms.length / TRANSFORM_FLOATS }, (_, i) =>
    mat4d.multiply(worldFromGeometry, readRows(instances.transforms, i * TRANSFORM_FLOATS)),
  );
}

/** Skinned vertices are kept relative to the first joint, so that float32 holds them however far away that is. */
function jointMatrices(
  skin: Model['skins'][number],
  frameOf: (node: number) => Mat4,
): { joints: Float64Array; anchor: Mat4 } {
  const anchor = skin.joints.length > 0 ? column(frameOf(skin.joints[0]), 3) : column(IDENTITY, 3);
  const joints = new Float64Array(skin.joints.length * 16);
  for (const [i, joint] of skin.joints.entries()) {
    joints.set(mat4d.multiply(relativeTo(anchor, frameOf(joint)), skin.inverseBindMatrices[i] ?? IDENTITY), i * 16);
  }
  return { joints, anchor: mat4d.translation(anchor) };
}

/** Turns objects into parts. It remembers each object's last pose, so that only what has changed costs anything. */
export class Poser {
  private readonly poses: (Pose | undefined)[];
  private readonly deformed = new Map<string, Deformed>();

  /** @param shapeOnly Deformed meshes get no normals or tangents: enough for framing and for rays. */
  constructor(
    readonly rigs: readonly Rig[],
    private readonly shapeOnly = false,
  ) {
    this.poses = rigs.map(() => undefined);
  }

  poseIn(state: State, object: number): Pose {
    return this.pose(object, state.job.objects[object], state.models[object], state.placed.scene);
  }

  pose(object: number, settings: ObjectSettings, model?: Model, parent?: Placement): Pose {
    const last = this.poses[object];
    if (last?.settings === settings && last.model === model && last.parent === parent) return last;
    const worldFromObject = objectFrame(settings, this.rigs[object], parent);
    const pose: Pose = { settings, model, parent, worldFromObject, parts: [], nodes: NO_NODES };
    if (model) this.poseModel(object, model, pose);
    else if (settings.shape) {
      pose.parts.push({
        name: this.rigs[object].name,
        geometry: shapeGeometry(settings.shape),
        worldFromGeometry: worldFromObject,
        objectFromGeometry: IDENTITY,
        material: settings.shape === 'plane' ? PLANE_MATERIAL : SHAPE_MATERIAL,
        dress: settings.material,
        visible: settings.visible,
        attributes: withAttributes(NO_ATTRIBUTES, settings.attributes),
      });
    }
    return (this.poses[object] = pose);
  }

  private poseModel(object: number, model: Model, pose: Pose): void {
    const { settings, worldFromObject } = pose;
    const { hierarchy, variant, nodeNames } = this.rigs[object];
    const frameOf = nodeFrames(settings, model, hierarchy!.parents);
    const nodes = new Map<number, PosedNode & { extras: Attributes; given: Attributes }>();
    const root = { ...settings, dress: settings.material, extras: NO_ATTRIBUTES };
    const rootGiven = withAttributes(NO_ATTRIBUTES, settings.attributes);
    for (const index of hierarchy!.order) {
      const source = model.nodes[index];
      const changes = changesTo(settings, source);
      const parent = nodes.get(hierarchy!.parents[index]);
      const extras = withAttributes((parent ?? root).extras, source.extras);
      const given = withAttributes(parent?.given ?? rootGiven, changes.attributes);
      const node = {
        index,
        name: source.name,
        parent,
        worldFromNode: mat4d.multiply(worldFromObject, frameOf(index)),
        visible: (parent ?? root).visible && (changes.visible ?? source.visible),
        dress: changes.material ?? (parent ?? root).dress,
        attributes: extras === NO_ATTRIBUTES ? given : withAttributes(extras, given),
        extras,
        given,
      };
      nodes.set(index, node);
      if (source.primitives.length === 0) continue;
      const skin = source.skin === undefined ? undefined : jointMatrices(model.skins[source.skin], frameOf);
      const geometries = this.geometries(`${object} ${index}`, source, changes.weights ?? source.weights, skin?.joints);
      for (const [i, primitive] of source.primitives.entries()) {
        pose.parts.push({
          name: nodeNames!.get(index)!,
          node,
          geometry: geometries[i],
          // glTF places a skinned mesh by its joints alone.
          worldFromGeometry:
            skin && primitive.influences ? mat4d.multiply(worldFromObject, skin.anchor) : node.worldFromNode,
          objectFromGeometry: skin && primitive.influences ? skin.anchor : frameOf(index),
          instances: source.instances,
          material: model.materials[primitive.variants.get(variant ?? -1) ?? primitive.material],
          dress: node.dress,
          visible: node.visible,
          attributes: node.attributes,
        });
      }
    }
    pose.nodes = [...nodes.values()];
  }

  private geometries(key: string, { primitives }: ModelNode, weights: number[], joints?: Float64Array): Geometry[] {
    if (!joints && !weights.some(Boolean)) return primitives.map(({ geometry }) => geometry);
    const last = this.deformed.get(key);
    if (last && isSame(last.weights, weights, 1) && isSame(last.joints, joints, 1)) return last.geometries;
    const geometries = primitives.map((primitive) => deform(primitive, weights, joints, this.shapeOnly));
    this.deformed.set(key, { weights, joints, geometries });
    return geometries;
  }
}
