// Pieces of jobs whose pictures can be worked out by hand.
export const MATTE = { baseColor: [1, 1, 1], metallic: 0, roughness: 1, specular: 0 };
export const MIRROR = { baseColor: [1, 1, 1], metallic: 1, roughness: 0 };
export const glowing = (emission) => ({ baseColor: [0, 0, 0], metallic: 0, specular: 0, emission });

/** A white matte floor in the dark, seen from straight above. `span` metres fill the picture; +X is right, +Z down. */
export function floorScene({ span = 8, size = 64, objects = [], materials, ...rest } = {}) {
  return {
    width: size,
    height: size,
    format: 'exr',
    world: { color: [0, 0, 0] },
    camera: { projection: 'orthographic', height: span, position: [0, span * 2, 0], target: [0, 0, 0], up: [0, 0, -1] },
    objects: [{ name: 'floor', shape: 'plane', scale: span * 1.5, material: 'matte' }, ...objects],
    materials: { matte: MATTE, ...materials },
    ...rest,
  };
}

/** Every pixel of a `floorScene`, with the point of the floor under its centre. */
export function floorPixels(image, span = 8) {
  return Array.from({ length: image.width * image.height }, (_, i) => {
    const [column, row] = [i % image.width, Math.floor(i / image.width)];
    const [x, z] = [column, row].map((index) => ((index + 0.5) / image.width - 0.5) * span);
    return { x, z, color: image.pixel(column, row), value: image.channels.R[i] };
  });
}

export function floorAt(image, x, z, span = 8) {
  return image.pixel(...[x, z].map((metres) => Math.floor((metres / span + 0.5) * image.width)));
}

export const worstError = (items, errorOf) =>
  items.reduce((worst, item) => Math.max(worst, Math.abs(errorOf(item))), 0);
export const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

/** Six thick walls around a cube of this size. `materials` names them in the order +X, -X, +Y, -Y, +Z, -Z. */
export function room(size, materials, center = [0, 0, 0]) {
  return materials.map((material, wall) => {
    const on = (axis) => axis === wall >> 1;
    const position = center.map((middle, axis) => middle + (on(axis) ? (wall & 1 ? -0.55 : 0.55) * size : 0));
    return { shape: 'box', material, position, scale: [0, 1, 2].map((axis) => (on(axis) ? 0.1 : 1.2) * size) };
  });
}

export const sameBytes = (a, b) => Buffer.compare(a.bytes, b.bytes) === 0;
