// From the scene that one of three's loaders made to the nodes, skins, cameras and clips of a `Model`.
import { mat4d } from 'wgpu-matrix';
import { compose } from '../../math/transform.js';
import { radians, type Vec3, type Vec4 } from '../../math/vector.js';
import type { ModelNode, ModelPrimitive } from '../../scene/model.js';
import type { MaterialData } from '../build/materials.js';
import type { ModelBuilder } from '../build/model-builder.js';
import { decompose, unitQuaternion, type Transform } from '../decompose.js';
import { CORNERS } from '../repair/vertices.js';
import { convertClip } from './convert-clips.js';
import { convertGeometry, materialSlots } from './convert-mesh.js';
import type { AnimationClip, Material, Object3D } from './three-types.js';

export interface Conversion {
  /** Its children are the model's roots. Its own transform, with which a loader turns and scales, is not read. */
  root: Object3D;
  clips: AnimationClip[];
  /** What the loader reported. */
  notes: string[];
  metersPerUnit: number;
  /** Undefined for a material that the loader made up. */
  describe(material: Material): MaterialData | undefined;
  /** Turns glTF's camera, which looks down -Z, as the format's looks. */
  cameraRotation?: Vec4;
}

class SceneConverter {
  private readonly indices = new Map<Object3D, number>();
  private readonly meshes = new Map<string, ModelPrimitive[]>();
  private readonly descriptions = new Map<Material, MaterialData | undefined>();
  private readonly lights: string[] = [];

  constructor(
    private readonly builder: ModelBuilder,
    private readonly conversion: Conversion,
  ) {}

  async convert(): Promise<void> {
    const { builder, conversion, indices, lights } = this;
    for (const child of conversion.root.children) await this.addNode(child);
    for (const [object, index] of indices) this.addSkin(object, builder.nodes[index]);

    // A track names its object. Where two share a name, a bone wins, and then the first.
    const objects = [...indices].reverse().sort(([a], [b]) => Number(a.isBone ?? 0) - Number(b.isBone ?? 0));
    const named = new Map(
      objects.flatMap(([{ name, uuid }, index]) => [name, uuid].map((key) => [key, index] as const)),
    );
    const clips = conversion.clips.map((clip) => convertClip(builder, clip, (name) => named.get(name)));
    builder.clips.push(...clips.filter(({ channels }) => channels.length > 0));

    if (lights.length > 0) {
      const some =
        lights
          .slice(0, 5)
          .map((name) => `"${name}"`)
          .join(', ') + (lights.length > 5 ? ', …' : '');
      builder.leaveOut(`lights, whose units differ from one exporter to the next (${some})`);
    }
    const { source } = builder;
    for (const note of conversion.notes) source.warn('unsupported-feature', `${source.name}: ${note}.`);
  }

  private async addNode(object: Object3D, parent?: number): Promise<void> {
    const { builder } = this;
    const { originalName } = object.userData;
    const name = (typeof originalName === 'string' ? originalName : object.name) ?? '';
    const primitives = object.geometry ? await this.primitivesOf(object, name) : [];
    const weights = (primitives[0]?.targets ?? []).map(() => 0);
    const index = builder.node(
      { name, primitives, weights, visible: object.visible, ...this.transformOf(object, name) },
      parent,
    );
    this.indices.set(object, index);
    if (object.isLight && !object.isAmbientLight) this.lights.push(name);
    if (object.isCamera) this.addCamera(object, name, index);
    for (const child of object.children) await this.addNode(child, index);
  }

  private transformOf({ matrixAutoUpdate, matrix, position, quaternion, scale }: Object3D, name: string): Transform {
    const [translation, rotation, sizes] = [
      position.toArray() as Vec3,
      quaternion.toArray() as Vec4,
      scale.toArray() as Vec3,
    ];
    const stored = Float64Array.from(matrix.elements);
    if (matrixAutoUpdate && [...translation, ...rotation, ...sizes].every(Number.isFinite)) {
      const composed = compose(translation, rotation, sizes);
      const size = Math.max(...sizes.map(Math.abs));
      // The loaders keep the matrix that they took these from, and only that can hold a shear.
      const isSheared = [0, 1, 2, 4, 5, 6, 8, 9, 10].some((at) => Math.abs(composed[at] - stored[at]) > size * 1e-4);
      if (!isSheared || mat4d.equals(stored, mat4d.identity()))
        return { translation, rotation: unitQuaternion(rotation), scale: sizes };
    }
    if (stored.every(Number.isFinite)) return decompose(stored);
    const { source } = this.builder;
    source.warn(
      'invalid-value',
      `${source.name}: the node "${name}" has a transform that is not numbers, which was left out.`,
    );
    return decompose(mat4d.identity());
  }

  private materialOf(material: Material, hasColors: boolean): Promise<number> {
    const { builder, descriptions } = this;
    if (!descriptions.has(material)) descriptions.set(material, this.conversion.describe(material));
    const data = descriptions.get(material);
    if (!data) return builder.defaultMaterial(hasColors);
    // Vertex colours stand in for the material's own, as in the programs that write them.
    if (!hasColors || data.maps?.color) return builder.material(data, () => data);
    return builder.material(material, () => ({ ...data, values: { ...data.values, baseColor: [1, 1, 1] } }));
  }

  private async primitivesOf(object: Object3D, name: string): Promise<ModelPrimitive[]> {
    const { builder, meshes } = this;
    const worn = [object.material!].flat();
    const key = [object.geometry!, ...worn].map(({ uuid }) => uuid).join();
    if (meshes.has(key)) return meshes.get(key)!;
    const mesh = convertGeometry(builder.source, object);
    if (!mesh) return [];
    // Beside a texture, vertex colours are a coarse copy of it or a mask for some game's shader.
    if (worn.some((material) => this.conversion.describe(material)?.maps?.color)) mesh.colors = undefined;
    // A painted set has some colour in it. Exporters also write one that is white all over.
    if (mesh.colors?.every((value) => value === 1)) mesh.colors = undefined;
    const corners = CORNERS[mesh.topology];
    const elements = (mesh.indices?.length ?? mesh.positions.length / 3) / corners;
    const slots = materialSlots(object.geometry!, elements, corners, worn.length);
    const indices = new Map<number, number>();
    for (const slot of new Set(slots)) indices.set(slot, await this.materialOf(worn[slot], mesh.colors !== undefined));
    meshes.set(key, await builder.mesh({ ...mesh, materials: slots.map((slot) => indices.get(slot)!) }, name));
    return meshes.get(key)!;
  }

  /** Its clipping planes are not read, since the loaders do not agree on their unit. */
  private addCamera({ fov, top = 1, right = 1 }: Object3D, name: string, node: number): void {
    const { builder } = this;
    const { metersPerUnit, cameraRotation } = this.conversion;
    const [xmag, ymag] = [right * metersPerUnit, top * metersPerUnit];
    if (!(fov === undefined ? ymag > 0 : fov > 0 && fov < 180))
      return builder.leaveOut(`the camera "${name}", which has no lens`);
    const lens =
      fov === undefined
        ? ({ type: 'orthographic', xmag, ymag } as const)
        : ({ type: 'perspective', yfov: radians(fov) } as const);
    const camera = builder.cameras.push({ name, znear: 0, ...lens }) - 1;
    if (cameraRotation) builder.node({ camera, rotation: cameraRotation }, node);
    else builder.nodes[node].camera = camera;
  }

  private addSkin({ skeleton, bindMatrix }: Object3D, node: ModelNode): void {
    if (!skeleton || !node.primitives.some(({ influences }) => influences)) return;
    const { builder } = this;
    const joints = Array.from(skeleton.bones, (bone) => bone && this.indices.get(bone));
    // three moves the mesh into place by its bind matrix first, which glTF folds into each joint's.
    const inverseBindMatrices = skeleton.boneInverses.map(({ elements }) =>
      mat4d.multiply(elements, bindMatrix!.elements),
    );
    if (joints.every((joint) => joint !== undefined) && inverseBindMatrices.every((m) => m.every(Number.isFinite))) {
      node.skin = builder.skins.push({ joints, inverseBindMatrices }) - 1;
    } else builder.leaveOut(`the skin of the node "${node.name}", whose joints are not all in the scene`);
  }
}

export const convertScene = (builder: ModelBuilder, conversion: Conversion): Promise<void> =>
  new SceneConverter(builder, conversion).convert();
