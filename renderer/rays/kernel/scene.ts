// Reads the geometry block.
import * as L from '../layout';
import { combine, cross, dot, vector, xyz } from './vector';

export let geometry: usize = 0;
export let trees: usize = 0;

export function useScene(geometryBlock: usize, treeBlock: usize): void {
  geometry = geometryBlock;
  trees = treeBlock;
}

export function instanceAt(instance: u32): usize {
  return geometry + instance * L.INSTANCE_BYTES;
}

export function batchOf(instance: u32): usize {
  return geometry + load<u32>(instanceAt(instance), L.INSTANCE_BATCH);
}

/** The address of a triangle's three indices. */
export function cornersOf(batch: usize, triangle: u32): usize {
  return geometry + load<u32>(batch, L.BATCH_INDICES) + triangle * 12;
}

/** Lanes past the attribute's own hold the next vertex. */
export function attribute(values: u32, bytes: u32, corner: usize): v128 {
  return v128.load(geometry + values + load<u32>(corner) * bytes);
}

export function interpolate(values: u32, bytes: u32, corners: usize, weights: v128): v128 {
  const a = inline.always(attribute(values, bytes, corners));
  const b = inline.always(attribute(values, bytes, corners + 4));
  const c = inline.always(attribute(values, bytes, corners + 8));
  return inline.always(combine(a, b, c, weights));
}

/** A row of `worldFromObject`, without its translation. */
export function row(instance: u32, index: u32): v128 {
  return xyz(v128.load(instanceAt(instance) + index * 16, L.INSTANCE_ROWS));
}

export function translation(instance: u32): v128 {
  const rows = instanceAt(instance) + L.INSTANCE_ROWS;
  return vector(load<f32>(rows, 12), load<f32>(rows, 28), load<f32>(rows, 44));
}

export function determinant(instance: u32): f32 {
  return dot(row(instance, 0), cross(row(instance, 1), row(instance, 2)));
}

export function toWorld(instance: u32, point: v128): v128 {
  const turned = vector(dot(row(instance, 0), point), dot(row(instance, 1), point), dot(row(instance, 2), point));
  return f32x4.add(turned, translation(instance));
}

/** Of any length, and on either side. */
export function normalToWorld(instance: u32, normal: v128): v128 {
  const a = row(instance, 0);
  const b = row(instance, 1);
  const c = row(instance, 2);
  return vector(dot(cross(b, c), normal), dot(cross(c, a), normal), dot(cross(a, b), normal));
}

export function cornerPosition(instance: u32, corner: usize, inWorld: bool): v128 {
  const position = xyz(attribute(load<u32>(batchOf(instance), L.BATCH_POSITIONS), 12, corner));
  return inWorld ? toWorld(instance, position) : position;
}
