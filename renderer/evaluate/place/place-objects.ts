import { mat4d } from 'wgpu-matrix';
import { isSame } from '../../math/same.js';
import { readRows, relativeTo, rigidPart, writeRows } from '../../math/transform.js';
import type { Vec3 } from '../../math/vector.js';
import type { Material } from '../../scene/material.js';
import type { Model } from '../../scene/model.js';
import { TRANSFORM_FLOATS, type LightNode, type MeshNode } from '../../scene/nodes.js';
import type { Scene } from '../../scene/scene.js';
import type { LayerFilter } from '../pose/layer-filter.js';
import { modelLightNode } from '../pose/light-nodes.js';
import type { MaterialLibrary } from '../pose/material-library.js';
import type { Part, Pose, Poser } from '../pose/poser.js';
import { modelField, type State } from '../pose/state.js';
import { firstId, Slots } from './slots.js';

export const isSameLight = (a: LightNode, b: LightNode): boolean => isSame(a, b, 2);

export const isSameMesh = (a: MeshNode, b: MeshNode): boolean =>
  a.geometry === b.geometry &&
  a.material === b.material &&
  a.castsShadow === b.castsShadow &&
  a.pointSize === b.pointSize &&
  a.particles === b.particles &&
  isSame(a.transforms, b.transforms, 1) &&
  isSame(a.attributes, b.attributes, 2);

/** A part's instances in the scene space at `origin`, as `MeshNode.transforms`. */
export function partTransforms({ worldFromGeometry, instances }: Part, origin: Vec3): Float32Array {
  const transforms = new Float32Array(instances?.transforms.length ?? TRANSFORM_FLOATS);
  if (!instances) {
    writeRows(transforms, 0, worldFromGeometry, origin);
    return transforms;
  }
  const [instance, placed] = [mat4d.identity(), mat4d.identity()];
  for (let at = 0; at < transforms.length; at += TRANSFORM_FLOATS) {
    mat4d.multiply(worldFromGeometry, readRows(instances.transforms, at, instance), placed);
    writeRows(transforms, at, placed, origin);
  }
  return transforms;
}

/** What a part wears: the layer's material, or that of the nearest `material` field, or its own. */
export function materialOf(
  part: Part,
  model: Model | undefined,
  materials: MaterialLibrary,
  layer: LayerFilter,
): Material {
  const { dress, material } = part;
  if (layer.material !== undefined) return materials.named(layer.material, [], material.doubleSided);
  if (dress !== undefined) return materials.named(dress, model?.materials ?? [], material.doubleSided);
  return model ? materials.own(material) : material;
}

interface Placed {
  pose?: Pose;
  meshes: Slots<MeshNode>;
  lights?: Slots<LightNode>;
  /** By part, for `pose`. */
  transforms: Float32Array[];
}

/** Keeps the scene's meshes, and the lights of its models, in step with the job's objects. */
export class ObjectPlacer {
  private readonly placed: Placed[];
  private lastLook?: { materials: object; layer: LayerFilter };

  /**
   * @param firstOwner Where these objects' ids start among the scene's owners.
   * @param leftOut By object, the names of parts that are never drawn.
   */
  constructor(
    private readonly scene: Scene,
    private readonly poser: Poser,
    private readonly firstOwner: number,
    private readonly leftOut: Set<string>[] = [],
  ) {
    this.placed = poser.rigs.map((rig, i) => ({
      meshes: new Slots(scene.meshes, rig, firstId(firstOwner + i), isSameMesh),
      transforms: [],
    }));
  }

  place(state: State, materials: MaterialLibrary, layer: LayerFilter): void {
    const restyled = this.lastLook?.materials !== materials.settings || this.lastLook.layer !== layer;
    this.lastLook = { materials: materials.settings, layer };
    for (let object = 0; object < this.placed.length; object++) {
      const placed = this.placed[object];
      const pose = this.poser.poseIn(state, object);
      if (pose === placed.pose && !restyled) continue;
      if (pose !== placed.pose) placed.transforms = [];
      placed.pose = pose;
      this.placeMeshes(object, pose, materials, layer, modelField(state.job, object, 'pointSize'));
      if (pose.model?.lights.length) this.placeLights(object, pose, pose.model, layer);
    }
  }

  private placeMeshes(
    object: number,
    { parts, model, settings }: Pose,
    materials: MaterialLibrary,
    layer: LayerFilter,
    pointSize?: number,
  ): void {
    const placed = this.placed[object];
    for (let slot = 0; slot < parts.length; slot++) {
      const part = parts[slot];
      const shown = part.visible && !layer.hides(part.name) && !layer.hidesNode(settings.name, part.node);
      if (!shown || this.leftOut[object]?.has(part.name)) {
        placed.meshes.put(slot, undefined);
        continue;
      }
      placed.meshes.put(slot, {
        name: part.name,
        object,
        part: slot,
        geometry: part.geometry,
        material: materialOf(part, model, materials, layer),
        transforms: (placed.transforms[slot] ??= partTransforms(part, this.scene.origin)),
        castsShadow: settings.shadow,
        pointSize,
        attributes: part.attributes,
        instancerAttributes: part.attributes,
        instanceAttributes: part.instances?.attributes,
      });
    }
  }

  private placeLights(object: number, { nodes, settings }: Pose, model: Model, layer: LayerFilter): void {
    const rig = this.poser.rigs[object];
    const slots = (this.placed[object].lights ??= new Slots(
      this.scene.lights,
      rig,
      firstId(this.firstOwner + object),
      isSameLight,
    ));
    for (const node of nodes) {
      const light = model.lights[model.nodes[node.index].light ?? -1];
      if (!light) continue;
      const shown = node.visible && !layer.hides(light.name) && !layer.hidesNode(settings.name, node);
      const frame = relativeTo(this.scene.origin, rigidPart(node.worldFromNode));
      slots.put(node.index, shown ? modelLightNode(light, rig.nodeNames!.get(node.index)!, frame) : undefined);
    }
  }
}
