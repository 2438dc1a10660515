// Writes examples/assets/desk-lamp.glb: a jointed lamp of turned parts, with named nodes and the clip "Nod".
import { fileURLToPath } from 'node:url';
import { Document, NodeIO } from '@gltf-transform/core';

const SEGMENTS = 48;
const document = new Document();
const buffer = document.createBuffer();
const accessor = (type, array) => document.createAccessor().setType(type).setArray(array).setBuffer(buffer);

const material = (name, color, metallic, roughness) =>
  document
    .createMaterial(name)
    .setBaseColorFactor([color[0], color[1], color[2], 1])
    .setMetallicFactor(metallic)
    .setRoughnessFactor(roughness);
const enamel = material('Enamel', [0.02, 0.2, 0.18], 0, 0.25);
const brass = material('Brass', [0.91, 0.7, 0.36], 1, 0.3);
const lining = material('Lining', [0.9, 0.88, 0.82], 0, 0.6);
const glow = material('Bulb', [1, 0.95, 0.85], 0, 0.2).setEmissiveFactor([1, 0.8, 0.5]);

/** Turns a profile of [radius, height] about Y. A repeated point makes a sharp edge. */
function turned(profile, surface) {
  /** @type {number[][]} */
  const [positions, normals, indices] = [[], [], []];
  for (const [ring, [radius, height]] of profile.entries()) {
    const [before, after] = [profile[ring - 1] ?? profile[ring], profile[ring + 1] ?? profile[ring]];
    const [outward, upward] = [after[1] - before[1], before[0] - after[0]];
    const size = Math.hypot(outward, upward);
    for (let segment = 0; segment < SEGMENTS; segment++) {
      const [x, z] = [Math.sin, Math.cos].map((wave) => wave((2 * Math.PI * segment) / SEGMENTS));
      positions.push(radius * x, height, radius * z);
      normals.push((outward * x) / size, upward / size, (outward * z) / size);
      if (String(after) === String(profile[ring])) continue;
      const [a, b] = [segment, (segment + 1) % SEGMENTS].map((at) => ring * SEGMENTS + at);
      indices.push(a, b, b + SEGMENTS, a, b + SEGMENTS, a + SEGMENTS);
    }
  }
  return document
    .createPrimitive()
    .setAttribute('POSITION', accessor('VEC3', Float32Array.from(positions)))
    .setAttribute('NORMAL', accessor('VEC3', Float32Array.from(normals)))
    .setIndices(accessor('SCALAR', Uint16Array.from(indices)))
    .setMaterial(surface);
}

/** Part of a circle in the profile's plane, between two angles in degrees above the horizontal. */
const arc = ([x, y], radius, from, to, steps = 12) =>
  Array.from({ length: steps + 1 }, (_, i) => ((from + ((to - from) * i) / steps) * Math.PI) / 180).map((angle) => [
    x + radius * Math.cos(angle),
    y + radius * Math.sin(angle),
  ]);
const ball = (height, radius, surface) => turned(arc([0, height], radius, -90, 90), surface);
const rod = (length) =>
  turned(
    [
      [0.006, 0],
      [0.006, length],
    ],
    brass,
  );
/** @type {(degrees: number) => import('@gltf-transform/core').vec4} */
const aboutZ = (degrees) => [0, 0, Math.sin((degrees * Math.PI) / 360), Math.cos((degrees * Math.PI) / 360)];

function joint(name, parent, height, degrees, primitives) {
  const mesh = document.createMesh(name);
  for (const primitive of primitives) mesh.addPrimitive(primitive);
  const node = document.createNode(name).setMesh(mesh).setTranslation([0, height, 0]).setRotation(aboutZ(degrees));
  parent.addChild(node);
  return node;
}

const foot = [[0, 0], [0.09, 0], [0.09, 0], ...arc([0.078, 0.008], 0.012, 0, 80, 6), [0.02, 0.028], [0, 0.029]];
const base = joint('Base', document.createScene(), 0, 0, [turned(foot, enamel)]);
const lower = joint('Lower arm', base, 0.036, 22, [ball(0, 0.016, brass), rod(0.22)]);
const upper = joint('Upper arm', lower, 0.22, -75, [ball(0, 0.014, enamel), rod(0.2)]);
const head = joint('Head', upper, 0.2, -85, [
  ball(0, 0.014, brass),
  turned(
    [
      ...arc([0.012, 0.018], 0.012, -90, 0, 4).toSpliced(0, 0, [0, 0.006]),
      [0.024, 0.045],
      ...arc([0, 0.118], 0.072, -66, 0),
    ],
    enamel,
  ),
  turned(arc([0, 0.118], 0.069, 0, -90), lining),
  turned(arc([0.0705, 0.118], 0.003, -180, 180, 8), brass),
]);
joint('Bulb', head, 0.085, 0, [ball(0, 0.026, glow)]);

const nod = document
  .createAnimationSampler()
  .setInput(accessor('SCALAR', Float32Array.of(0, 0.25, 0.5, 0.75, 1)))
  .setOutput(accessor('VEC4', Float32Array.from([-85, -65, -85, -100, -85].flatMap(aboutZ))));
const channel = document.createAnimationChannel().setTargetNode(head).setTargetPath('rotation').setSampler(nod);
document.createAnimation('Nod').addSampler(nod).addChannel(channel);

await new NodeIO().write(fileURLToPath(new URL('../../examples/assets/desk-lamp.glb', import.meta.url)), document);
