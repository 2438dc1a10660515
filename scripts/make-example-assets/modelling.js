// Simple solids for the examples' models. A shape is `{ positions, normals, indices }`, in metres.
import { fileURLToPath } from 'node:url';
import { Document, NodeIO } from '@gltf-transform/core';
import { KHRONOS_EXTENSIONS } from '@gltf-transform/extensions';

const radians = (degrees) => (degrees * Math.PI) / 180;

/** @returns {Record<'positions' | 'normals' | 'indices', number[]>} */
const emptyShape = () => ({ positions: [], normals: [], indices: [] });

/** Part of a circle in a profile's plane, between two angles in degrees above the horizontal. */
export const arc = ([x, y], radius, from, to, steps = 12) =>
  Array.from({ length: steps + 1 }, (_, i) => radians(from + ((to - from) * i) / steps)).map((angle) => [
    x + radius * Math.cos(angle),
    y + radius * Math.sin(angle),
  ]);

/** Rounds a profile by cutting its corners (Chaikin 1974). Its ends stay where they are. */
export function rounded(profile, times = 3) {
  if (times === 0) return profile;
  const cuts = profile
    .slice(1)
    .flatMap((to, i) => [0.25, 0.75].map((t) => to.map((v, k) => profile[i][k] * (1 - t) + v * t)));
  return rounded([profile[0], ...cuts, profile.at(-1)], times - 1);
}

/** Turns a profile of [radius, height] about Y. A repeated point makes a sharp edge. */
export function lathe(profile, segments = 48) {
  const { positions, normals, indices } = emptyShape();
  for (const [ring, [radius, height]] of profile.entries()) {
    const [before, after] = [profile[ring - 1] ?? profile[ring], profile[ring + 1] ?? profile[ring]];
    const [outward, upward] = [after[1] - before[1], before[0] - after[0]];
    const size = Math.hypot(outward, upward);
    for (let segment = 0; segment < segments; segment++) {
      const [x, z] = [Math.sin, Math.cos].map((wave) => wave((2 * Math.PI * segment) / segments));
      positions.push(radius * x, height, radius * z);
      normals.push((outward * x) / size, upward / size, (outward * z) / size);
      if (String(after) === String(profile[ring])) continue;
      const [a, b] = [segment, (segment + 1) % segments].map((at) => ring * segments + at);
      indices.push(a, b, b + segments, a, b + segments, a + segments);
    }
  }
  return { positions, normals, indices };
}

/** A sheet whose point at u and v, each from 0 to 1, is `pointAt(u, v)`. */
export function sheet(columns, rows, pointAt) {
  const { positions, normals, indices } = emptyShape();
  for (let row = 0; row <= rows; row++) {
    for (let column = 0; column <= columns; column++) {
      const [u, v, step] = [column / columns, row / rows, 1e-4];
      const slope = (du, dv) => pointAt(u + du, v + dv).map((value, axis) => value - pointAt(u - du, v - dv)[axis]);
      const [a, b] = [slope(step, 0), slope(0, step)];
      const normal = [0, 1, 2].map((i) => a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3]);
      positions.push(...pointAt(u, v));
      normals.push(...normal.map((value) => value / Math.hypot(...normal)));
      const at = row * (columns + 1) + column;
      if (row < rows && column < columns)
        indices.push(at, at + 1, at + columns + 2, at, at + columns + 2, at + columns + 1);
    }
  }
  return { positions, normals, indices };
}

/** A box about the origin whose edges have this radius. With `bulge`, its faces swell by so much, like a cushion's. */
export function roundedBox(size, radius = 0.003, bulge = 0) {
  const { positions, normals, indices } = emptyShape();
  const corner = radius > 0.01 ? [0, 0.3, 0.62, 1] : [0, 1];
  const stops = size.map((side) => {
    const inner = bulge ? [0.75, 0.5, 0.25].map((share) => share * (radius - side / 2)) : [];
    const half = [...corner.map((share) => share * radius - side / 2), ...inner];
    return [...half, ...(bulge ? [0] : []), ...half.toReversed().map((value) => -value)];
  });
  for (let face = 0; face < 6; face++) {
    const [axis, sign] = [face >> 1, face & 1 ? -1 : 1];
    const [u, v] = sign > 0 ? [(axis + 1) % 3, (axis + 2) % 3] : [(axis + 2) % 3, (axis + 1) % 3];
    const [first, columns] = [positions.length / 3, stops[u].length];
    const most = bulge * (Math.min(size[u], size[v]) / size.toSorted((a, b) => a - b)[1]) ** 2;
    for (const [row, b] of stops[v].entries()) {
      for (const [column, a] of stops[u].entries()) {
        const point = Object.assign([0, 0, 0], { [axis]: (sign * size[axis]) / 2, [u]: a, [v]: b });
        const core = point.map((value, i) => Math.max(radius - size[i] / 2, Math.min(value, size[i] / 2 - radius)));
        const out = point.map((value, i) => value - core[i]);
        const direction = out.map((value) => value / Math.hypot(...out));
        const [s, t] = [u, v].map((i) => (Math.PI * core[i]) / (size[i] - 2 * radius));
        const swell = most * (Math.cos(s) * Math.cos(t)) ** 2;
        positions.push(...core.map((value, i) => value + direction[i] * (radius + swell)));
        direction[u] += (most * Math.PI * Math.sin(2 * s) * Math.cos(t) ** 2) / (size[u] - 2 * radius);
        direction[v] += (most * Math.PI * Math.sin(2 * t) * Math.cos(s) ** 2) / (size[v] - 2 * radius);
        normals.push(...direction.map((value) => value / Math.hypot(...direction)));
        const at = first + row * columns + column;
        if (row > 0 && column > 0) indices.push(at - columns - 1, at - columns, at, at - columns - 1, at, at - 1);
      }
    }
  }
  return { positions, normals, indices };
}

/**
 * Degrees about Y, then X, then Z, as a quaternion.
 * @returns {[number, number, number, number]}
 */
export function turn(y = 0, x = 0, z = 0) {
  const [[sy, cy], [sx, cx], [sz, cz]] = [y, x, z].map((angle) =>
    [Math.sin, Math.cos].map((wave) => wave(radians(angle) / 2)),
  );
  return [
    cy * sx * cz + sy * cx * sz,
    sy * cx * cz - cy * sx * sz,
    cy * cx * sz - sy * sx * cz,
    cy * cx * cz + sy * sx * sz,
  ];
}

/** A glTF file in the making. */
export function model() {
  const document = new Document();
  const buffer = document.createBuffer();
  const scene = document.createScene();
  const accessor = (type, array) => document.createAccessor().setType(type).setArray(array).setBuffer(buffer);
  const material = (name, color, metallic, roughness) =>
    document
      .createMaterial(name)
      .setBaseColorFactor([color[0], color[1], color[2], 1])
      .setMetallicFactor(metallic)
      .setRoughnessFactor(roughness);
  const primitive = ({ positions, normals, indices }, surface) =>
    document
      .createPrimitive()
      .setAttribute('POSITION', accessor('VEC3', Float32Array.from(positions)))
      .setAttribute('NORMAL', accessor('VEC3', Float32Array.from(normals)))
      .setIndices(accessor('SCALAR', Uint16Array.from(indices)))
      .setMaterial(surface);

  /** Gives a function that adds parts to a new node. A shape that is added again shares its mesh. */
  function group(name, position = [0, 0, 0], heading = 0) {
    const parent = document
      .createNode(name)
      .setTranslation([position[0], position[1], position[2]])
      .setRotation(turn(heading));
    scene.addChild(parent);
    const meshes = new Map();
    return (shape, surface, at = [0, 0, 0], rotation = turn(), scale = 1) => {
      if (meshes.get(shape)?.surface !== surface) {
        meshes.set(shape, { surface, mesh: document.createMesh().addPrimitive(primitive(shape, surface)) });
      }
      const node = document.createNode().setMesh(meshes.get(shape).mesh);
      parent.addChild(node.setTranslation([at[0], at[1], at[2]]).setRotation(rotation).setScale([scale, scale, scale]));
    };
  }
  const save = (name) =>
    new NodeIO()
      .registerExtensions(KHRONOS_EXTENSIONS)
      .write(fileURLToPath(new URL(`../../examples/assets/${name}`, import.meta.url)), document);
  return { document, scene, accessor, material, primitive, group, save };
}
