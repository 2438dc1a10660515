// The parts of three.js that the readers use. Its own typings would bring a physics engine along.
import type { Pixels } from '../build/images.js';

interface Listed {
  toArray(): number[];
}

export interface Matrix4 {
  elements: number[];
  fromArray(values: ArrayLike<number>): Matrix4;
  decompose(position: Listed, quaternion: Listed, scale: Listed): void;
}

export interface Attribute {
  array: ArrayLike<number>;
  itemSize: number;
  count: number;
}

export interface BufferGeometry {
  uuid: string;
  attributes: Record<string, Attribute | undefined>;
  index: Attribute | null;
  groups: { start: number; count: number; materialIndex: number }[];
  morphAttributes: { position?: Attribute[] };
}

/** What the readers' loaders give in place of a texture. It only remembers what was asked for. */
export interface Texture {
  url: string;
  /** In an FBX. */
  ID?: number;
  wrapS?: number;
  wrapT?: number;
  offset: { x: number; y: number };
  repeat: { x: number; y: number };
}

export interface Material {
  uuid: string;
  name: string;
  type: string;
  color: Listed;
  specular?: Listed;
  emissive?: Listed;
  emissiveIntensity?: number;
  shininess?: number;
  reflectivity?: number;
  opacity: number;
  transparent: boolean;
  map?: Texture | null;
  emissiveMap?: Texture | null;
  specularMap?: Texture | null;
  normalMap?: Texture | null;
}

export interface Object3D {
  uuid: string;
  name: string;
  parent: Object3D | null;
  children: Object3D[];
  position: Listed;
  quaternion: Listed;
  scale: Listed;
  matrix: Matrix4;
  matrixAutoUpdate: boolean;
  visible: boolean;
  userData: Record<string, unknown>;
  animations: AnimationClip[];
  add(child: Object3D): void;
  clone(): Object3D;
  removeFromParent(): void;

  isMesh?: true;
  isLine?: true;
  isLineSegments?: true;
  geometry?: BufferGeometry;
  material?: Material | Material[];
  morphTargetInfluences?: number[];
  skeleton?: { bones: (Object3D | undefined)[]; boneInverses: Matrix4[] };
  bindMatrix?: Matrix4;
  isBone?: true;
  isLight?: true;
  isAmbientLight?: true;
  isCamera?: true;
  /** Degrees. Absent from an orthographic camera. */
  fov?: number;
  top?: number;
  right?: number;
}

export interface KeyframeTrack {
  /** An object's name or UUID, a full stop, and its property. */
  name: string;
  times: ArrayLike<number>;
  values: ArrayLike<number>;
  getInterpolation?(): number;
}

export interface AnimationClip {
  name: string;
  tracks: KeyframeTrack[];
}

export interface TextureLoader {
  load(url: string): Texture;
}

export interface UsdSpec {
  specType: number;
  fields: Record<string, unknown>;
}

/** A layer's prims and properties by path. */
export type UsdSpecs = Record<string, UsdSpec | undefined>;
export type UsdAttributes = Record<string, unknown>;
/** A USDA file's lines as nested objects. */
export interface UsdaTree {
  [line: string | symbol]: UsdaTree | string;
}

/** Methods that begin with an underscore are not three's public interface, which is why its version is pinned. */
export interface UsdComposer {
  specsByPath: UsdSpecs;
  childrenByPath: Map<string, { path: string }[]>;
  skeletons: Record<string, { rootBones: Object3D[] }>;
  fps: number;
  compose(layer: { specsByPath: UsdSpecs }): Object3D;
  applyTransform(object: Object3D, fields: UsdAttributes, attributes?: UsdAttributes): void;
  _buildIndexes(): void;
  _getAttributes(path: string): UsdAttributes;
  _getMaterialBindingTarget(path: string): string | null;
  _buildMesh(path: string, spec: UsdSpec): Object3D;
  _buildGeometry(path: string, attributes: UsdAttributes): BufferGeometry;
  _buildMaterial(path: string, fields: UsdAttributes): Material;
  _buildMaterialForPath(path: string | null): Material;
  _applyMaterial(material: Material, path: string): void;
  _buildTransformAnimations(): KeyframeTrack[];
}

export interface UsdcParser {
  reader: { tell(): number; seek(at: number): void; readUint8(): number; readUint32(): number; readUint64(): number };
  version: { minor: number };
  tokens: string[];
  strings: number[];
  paths: string[];
  parseData(buffer: ArrayBuffer): { specsByPath: UsdSpecs };
  /** Absent until the tables have been read. */
  specsByPath?: UsdSpecs;
  _readTokens(): void;
  _buildPathsFromCompressed(indices: unknown, tokens: unknown, jumps: ArrayLike<number>): void;
  _readScalarValue(type: number): unknown;
  _readArrayValue(value: { typeEnum: number }): unknown;
}

export interface UsdaParser {
  parseData(text: string): { specsByPath: UsdSpecs };
  parseText(text: string): UsdaTree;
  _extractPrimData(tree: UsdaTree, path: string, fields: UsdAttributes, specs: UsdSpecs, types: unknown): void;
}

export interface ThreeModules {
  three: { Object3D: new () => Object3D };
  TGALoader: { TGALoader: new () => { parse(buffer: ArrayBuffer): Pixels } };
  FBXLoader: {
    FBXLoader: new (manager: { getHandler(): TextureLoader }) => {
      trimAnimationClips: boolean;
      parse(buffer: ArrayBuffer, path: string): Object3D;
    };
  };
  ColladaParser: {
    ColladaParser: new () => {
      parse(text: string): { library: unknown; collada: unknown; asset: { unit: number; upAxis: string } };
    };
  };
  ColladaComposer: {
    ColladaComposer: new (
      library: unknown,
      collada: unknown,
      textures: TextureLoader,
      tga: TextureLoader,
    ) => { setupKinematics(): void; compose(): { scene: Object3D } };
  };
  USDAParser: { USDAParser: new () => UsdaParser };
  USDCParser: { USDCParser: new () => UsdcParser };
  USDComposer: { USDComposer: new () => UsdComposer };
}
