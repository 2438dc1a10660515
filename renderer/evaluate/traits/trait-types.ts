// The interface that traits are written against. The bundled traits use nothing more than the operator's own can.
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
  /** The props at the present moment. Curves and drivers can change them. */
  readonly props: Props;
  /** Whether a curve or a driver changes any prop. */
  readonly propsVary: boolean;
  readonly self: Entity;
  /** An object, node, light or view by name, or "camera", once its own traits have moved it. Not for use in `add`. */
  find(name: string): Located | undefined;
  /** Any property, by the path that a curve would use. */
  get(path: string): number | number[] | undefined;
  set(path: string, value: number | boolean | number[]): void;
  /**
   * The nearest hit on a visible surface other than the trait's own object. With `only`, just that object or node is
   * tested.
   */
  raycast(origin: Vec3, direction: Vec3, options?: { reach?: number; only?: string }): RayHit | undefined;
}

/** One trait on one owner. It may have other members, for other traits to use. */
export interface Trait {
  /** Runs when the trait is attached. Other owners may not have their traits yet. */
  add?(): void;
  /** Runs once the whole scene exists, at time zero. */
  init?(): void;
  /** Advances the trait's own state by one fixed step, which ends at `time`. */
  update?(step: { time: number; dt: number }): void;
  /** Applies the trait to the scene, after each update and for each picture. It must leave its own state alone. */
  render?(moment: { time: number; sinceUpdate: number }): void;
  remove?(): void;
}

export interface TraitDefinition<Props = never> {
  description: string;
  /** The kinds of owner that may have the trait. By default, all of them. */
  on?: OwnerKind[];
  /** A JSON Schema for each prop. A prop with no `default` is optional unless `required` lists it. */
  props: Record<string, SchemaNode>;
  required?: string[];
  /** What is wrong with these props, beyond their types. */
  check?(props: Props): string | undefined;
  /** How many seconds its movement takes to show its whole extent. Framing follows it for that long. */
  span?(props: Props): number;
  /** False if `update` has nothing to do for these props, so that any time can be reached at once. */
  simulates?(props: Props, propsVary: boolean): boolean;
  create(context: TraitContext<Props>): Trait;
}

export type TraitLibrary = ReadonlyMap<string, TraitDefinition>;
