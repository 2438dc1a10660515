import { compose } from '../../../math/transform.js';
import type { Vec3, Vec4 } from '../../../math/vector.js';
import type { ModelBuilder } from '../../build/model-builder.js';
import { OBJECT_BYTES } from '../load-three.js';
import type { Object3D, UsdSpecs } from '../three-types.js';

const sizeOf = ({ children }: Object3D): number => children.reduce((sum, child) => sum + sizeOf(child), 1);

/** Replaces a PointInstancer's prototypes with a copy for each of its points, as they are at its first time sample. */
export function placeInstances(
  builder: ModelBuilder,
  specs: UsdSpecs,
  path: string,
  objects: Map<string, Object3D>,
  Holder: new () => Object3D,
): void {
  function numbers(name: string): ArrayLike<number> {
    const { default: value, timeSamples } = specs[`${path}.${name}`]?.fields ?? {};
    const samples = (timeSamples as { values: unknown[] } | undefined)?.values ?? [];
    if (samples.length > 1) builder.leaveOut(`the animated ${name} of ${path}`);
    return (value ?? samples[0] ?? []) as ArrayLike<number>;
  }
  const [kinds, positions, orientations, scales] = ['protoIndices', 'positions', 'orientations', 'scales'].map(numbers);
  const vectorAt = <T extends number[]>(values: ArrayLike<number>, i: number, fallback: T): T =>
    fallback.map((one, c) => values[i * fallback.length + c] ?? one) as T;

  const targets = (specs[`${path}.prototypes`]?.fields.targetPaths ?? []) as string[];
  const prototypes = targets.map((target) => objects.get(target));
  const instancer = objects.get(path)!;
  for (const child of [...instancer.children]) child.removeFromParent();
  for (let i = 0; i < kinds.length; i++) {
    const prototype = prototypes[kinds[i]];
    if (!prototype) {
      builder.leaveOut(`the instances of ${path} whose prototype is not defined`);
      continue;
    }
    builder.source.reserve((sizeOf(prototype) + 1) * OBJECT_BYTES);
    const holder = Object.assign(new Holder(), { matrixAutoUpdate: false });
    const rotation = vectorAt<Vec4>(orientations, i, [0, 0, 0, 1]);
    holder.matrix.fromArray(
      compose(vectorAt<Vec3>(positions, i, [0, 0, 0]), rotation, vectorAt<Vec3>(scales, i, [1, 1, 1])),
    );
    holder.add(prototype.clone());
    instancer.add(holder);
  }
}
