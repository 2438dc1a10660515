// three's composer makes the meshes, skeletons and cameras of a flattened stage. This subclass adds what it lacks:
// prims that are not to be drawn, transform operations with a suffix or with keys, and the interpolation of primvars.
import { mat4d } from 'wgpu-matrix';
import type { Mat4 } from '../../../math/matrix.js';
import type { Vec3 } from '../../../math/vector.js';
import type { MaterialData } from '../../build/materials.js';
import type { ModelBuilder } from '../../build/model-builder.js';
import { decompose } from '../../decompose.js';
import { mergedTimes, sampleAt } from '../convert-clips.js';
import type {
  KeyframeTrack,
  Material,
  Object3D,
  ThreeModules,
  UsdAttributes,
  UsdSpec,
  UsdSpecs,
} from '../three-types.js';
import { placeInstances } from './point-instancer.js';
import { UsdMaterials } from './preview-surface.js';
import { meshPrimvars } from './primvars.js';
import { SPECIFIERS } from './specs.js';

interface TimeSamples {
  times: number[];
  values: (number | ArrayLike<number>)[];
}

const UNREAD_TYPES = /^(Points|BasisCurves|NurbsCurves|NurbsPatch|Volume|BlendShape|Plane)$/;
/** A key that no attribute can have. */
const PATH = '/';
const INVERT = '!invert!';

export function composeScene(
  builder: ModelBuilder,
  specs: UsdSpecs,
  { USDComposer, Object3D }: ThreeModules['USDComposer'] & ThreeModules['three'],
): { root: Object3D; describe(material: Material): MaterialData | undefined } {
  const objects = new Map<string, Object3D>();
  const looks = new Map<string, Material>();
  const descriptions = new Map<Material, () => MaterialData | undefined>();
  const uvNames = [new Set<string>(), new Set<string>()];
  const materials = new UsdMaterials(
    specs,
    (name) => uvNames[1].has(name) && !uvNames[0].has(name),
    (what) => builder.leaveOut(what),
  );
  const valueOf = (path: string): unknown => specs[path]?.fields.default;
  const parentOf = (path: string): string => path.slice(0, path.lastIndexOf('/'));
  const inherited = (path: string, name: string): unknown =>
    path === '' ? undefined : (valueOf(`${path}.${name}`) ?? inherited(parentOf(path), name));
  const samplesOf = (path: string): TimeSamples | undefined =>
    specs[path]?.fields.timeSamples as TimeSamples | undefined;
  const opsOf = (path: string): string[] =>
    (valueOf(`${path}.xformOpOrder`) ?? specs[path]?.fields.xformOpOrder ?? []) as string[];

  function isDrawn(path: string): boolean {
    const { specifier, active, typeName } = specs[path]!.fields;
    if (
      specifier !== SPECIFIERS.indexOf('def') ||
      active === false ||
      ['guide', 'proxy'].includes(String(valueOf(`${path}.purpose`)))
    )
      return false;
    if (!UNREAD_TYPES.test(String(typeName))) return true;
    builder.leaveOut(`the ${typeName} ${path}`);
    return false;
  }

  class Composer extends USDComposer {
    override _buildIndexes(): void {
      super._buildIndexes();
      for (const [path, children] of this.childrenByPath)
        this.childrenByPath.set(
          path,
          children.filter((child) => isDrawn(child.path)),
        );
    }

    override _getAttributes(path: string): UsdAttributes {
      const attributes: UsdAttributes = { ...super._getAttributes(path), [PATH]: path };
      if (specs[path]?.fields.typeName !== 'Mesh') return attributes;
      builder.source.checkTriangles((attributes.faceVertexCounts as number[] | undefined)?.length ?? 0);
      if ((samplesOf(`${path}.points`)?.times.length ?? 0) > 1) builder.leaveOut(`the animated points of ${path}`);
      const primvars = meshPrimvars(attributes, (name) => specs[`${path}.${name}`]?.fields.interpolation);
      primvars.uvNames.forEach((name, set) => uvNames[set].add(name));
      this.colorsAsNormals = primvars.colorsAsNormals;
      return primvars.attributes;
    }

    /** Of the mesh whose attributes were last asked for. */
    private colorsAsNormals?: UsdAttributes;

    override _buildMesh(path: string, spec: UsdSpec): Object3D {
      const mesh = super._buildMesh(path, spec);
      const own = this._buildMaterial(path);
      // Faces that are in no subset have the last material.
      if (Array.isArray(mesh.material)) mesh.material.push(own);
      else if (this.colorsAsNormals) {
        mesh.geometry!.attributes.color = this._buildGeometry(path, this.colorsAsNormals).attributes.normal;
      }
      return mesh;
    }

    override _buildMaterial(path: string): Material {
      const bound = this._getMaterialBindingTarget(path);
      if (bound) return this._buildMaterialForPath(bound);
      const [color, opacity] = ['Color', 'Opacity'].map(
        (name) => inherited(path, `primvars:display${name}`) as number[] | undefined,
      );
      const values = { baseColor: color && ([color[0], color[1], color[2]] as Vec3), alpha: opacity?.[0] };
      return this.look(JSON.stringify(values), () => (color || opacity ? { name: '', values } : undefined));
    }

    override _buildMaterialForPath(path: string | null): Material {
      return this.look(String(path), () => (path ? materials.describe(path) : undefined));
    }

    /** A material of three's that only stands for a description. */
    private look(key: string, describe: () => MaterialData | undefined): Material {
      if (!looks.has(key)) {
        looks.set(key, super._buildMaterialForPath(null));
        descriptions.set(looks.get(key)!, describe);
      }
      return looks.get(key)!;
    }

    override applyTransform(object: Object3D, _fields: UsdAttributes, attributes: UsdAttributes = {}): void {
      const path = attributes[PATH] as string;
      objects.set(path, object);
      object.matrix.fromArray(this.matrixAt(path));
      object.matrixAutoUpdate = false;
      object.visible = attributes.visibility !== 'invisible';
    }

    /** With no time, the default values apply, or else the first keys. */
    private matrixAt(path: string, time?: number): Mat4 {
      const matrix = mat4d.identity();
      const step = new Object3D();
      for (const op of opsOf(path)) {
        const name = op.replace(INVERT, '');
        const samples = samplesOf(`${path}.${name}`);
        const keyOf = (key: number): number[] =>
          [samples!.values[key]].flatMap((one) => (typeof one === 'number' ? one : Array.from(one)));
        const fixed = time === undefined || !samples ? valueOf(`${path}.${name}`) : undefined;
        const value = fixed ?? (samples && sampleAt(samples.times, keyOf, time ?? -Infinity));
        const numbers = [value ?? []].flat().map(Number);
        if (numbers.length === 0) continue;
        const kind = name.split(':').slice(0, 2).join(':');
        const size = kind === 'xformOp:orient' ? Math.hypot(...numbers) : 1;
        super.applyTransform(step, {
          xformOpOrder: [kind],
          [kind]: numbers.length === 1 ? numbers[0] : numbers.map((one) => one / size),
        });
        mat4d.multiply(
          matrix,
          op.startsWith(INVERT) ? mat4d.inverse(step.matrix.elements) : step.matrix.elements,
          matrix,
        );
      }
      return matrix;
    }

    /** Each animated prim's whole transform, at its keys and at every frame between them. */
    override _buildTransformAnimations(): KeyframeTrack[] {
      return [...objects].flatMap(([path, { uuid }]) => {
        const keys = mergedTimes(opsOf(path).map((op) => samplesOf(`${path}.${op}`)?.times ?? []));
        if (keys.length < 2) return [];
        const frames = Math.min(Math.floor(keys[keys.length - 1] - keys[0]), builder.source.limits.frames);
        const span = keys[keys.length - 1] - keys[0];
        const between = Array.from({ length: frames }, (_, frame) => keys[0] + (frame * span) / frames);
        const codes = mergedTimes([keys, keys.length > frames ? [] : between]);
        const poses = codes.map((code) => decompose(this.matrixAt(path, code)));
        const times = codes.map((code) => code / this.fps);
        const properties = { position: 'translation', quaternion: 'rotation', scale: 'scale' } as const;
        return Object.entries(properties).map(([name, key]) => ({
          name: `${uuid}.${name}`,
          times,
          values: poses.flatMap((pose) => pose[key]),
        }));
      });
    }

    /** three hangs a skeleton's joints under its mesh, but USD places them by the skeleton's own prim. */
    placeSkeletons(root: Object3D): void {
      for (const [path, { rootBones }] of Object.entries(this.skeletons)) {
        const holder = Object.assign(new Object3D(), { name: path.split('/').at(-1)! });
        (objects.get(parentOf(path)) ?? root).add(holder);
        this.applyTransform(holder, {}, { [PATH]: path });
        for (const bone of rootBones) holder.add(bone);
      }
    }
  }

  const composer = new Composer();
  const root = composer.compose({ specsByPath: specs });
  composer.placeSkeletons(root);
  // An instancer may be among the prototypes of another, so the innermost go first.
  for (const path of [...objects.keys()].reverse()) {
    if (specs[path]!.fields.typeName === 'PointInstancer') placeInstances(builder, specs, path, objects, Object3D);
  }
  const known = new Map<Material, MaterialData | undefined>();
  return {
    root,
    describe(material) {
      if (!known.has(material)) known.set(material, descriptions.get(material)?.());
      return known.get(material);
    },
  };
}
