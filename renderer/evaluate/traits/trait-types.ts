// What a trait is written against. Bundled traits and the operator's own use nothing else.
import type { SchemaNode } from '../../document/schema-node.js';
import type { Vec3, Vec4 } from '../../math/vector.js';

export type OwnerKind = 'object' | 'light' | 'camera' | 'scene';

/** Where something is. Lights and cameras point along their -Z. */
export interface Located {
  readonly position: Vec3;
  /** A quaternion. */
  readonly rotation: Vec4;
  /** One of its traits, by name or else by type. */
  trait(name: string): Trait | undefined;
}

/** What a trait is attached to. Each step and each picture starts from where the job and its animation put it. */
export interface Entity extends Located {
  readonly kind: OwnerKind;
  readonly name: string | undefined;
  /** What the paths of its properties start with, such as `lights.2`. Empty for the scene. */
  readonly path: string;
  position: Vec3;
  /** Reads as a quaternion, and may be set to one or to degrees about X, Y and Z. */
  get rotation(): Vec4;
  set rotation(value: Vec3 | Vec4);
  /** What a camera or a light is aimed at; otherwise the origin. */
  readonly pivot: Vec3;
}

export interface RayHit {
  distance: number;
  position: Vec3;
  /** Of unit length, on the side that the ray came from. */
  normal: Vec3;
}

export interface TraitContext<Props> {
  /** As they are now: curves and drivers can change them. */
  readonly props: Props;
  /** Whether any does. */
  readonly propsVary: boolean;
  readonly self: Entity;
  /** An object, node, light or view by name, or "camera", once its own traits have moved it. Not for use in `add`. */
  find(name: string): Located | undefined;
  /** Any property, by the path that a curve would use. */
  get(path: string): number | number[] | undefined;
  set(path: string, value: number | boolean | number[]): void;
  /** The nearest visible surface but the trait's own object, or with `only` the nearest on that object or node. */
  raycast(origin: Vec3, direction: Vec3, options?: { reach?: number; only?: string }): RayHit | undefined;
}

/** One trait on one owner. It may have other members, for other traits to use. */
export interface Trait {
  /** It has been attached. Other owners may not have their traits yet. */
  add?(): void;
  /** The whole scene exists, at time zero. */
  init?(): void;
  /** Advances the trait's own state by one fixed step, which ends at `time`. */
  update?(step: { time: number; dt: number }): void;
  /** Applies the trait to the scene, after each update and for each picture. It must leave its own state alone. */
  render?(moment: { time: number; sinceUpdate: number }): void;
  remove?(): void;
}

export interface TraitDefinition<Props = never> {
  description: string;
  /** Everything by default. */
  on?: OwnerKind[];
  /** JSON Schema for each. A prop with no `default` is optional unless `required` lists it. */
  props: Record<string, SchemaNode>;
  required?: string[];
  /** What is wrong with these props, beyond their types. */
  check?(props: Props): string | undefined;
  /** Seconds in which its movement shows its whole extent, for framing. */
  span?(props: Props): number;
  /** False if `update` has nothing to do for these props, so that any time can be reached at once. */
  simulates?(props: Props, propsVary: boolean): boolean;
  create(context: TraitContext<Props>): Trait;
}

export type TraitLibrary = ReadonlyMap<string, TraitDefinition>;
