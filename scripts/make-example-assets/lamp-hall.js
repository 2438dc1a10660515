// Writes examples/assets/lamp-hall.glb: a hall of square piers and beams, with 400 coloured lamps among them.
import { fileURLToPath } from 'node:url';
import { Document, NodeIO } from '@gltf-transform/core';
import { KHRLightsPunctual } from '@gltf-transform/extensions';
import { shapeGeometry } from '#renderer/evaluate/pose/shapes.js';

const BAYS = 20;
const BAY_METRES = 3;
/** @type {import('@gltf-transform/core').vec3[]} */
const LAMP_COLORS = [[1, 0.55, 0.22], [1, 0.7, 0.4], [1, 0.4, 0.15], [0.3, 0.6, 1], [1, 0.62, 0.3]]; // prettier-ignore

const document = new Document();
const buffer = document.createBuffer();
const scene = document.createScene();
const lights = document.createExtension(KHRLightsPunctual);
const accessor = (type, array) => document.createAccessor().setType(type).setArray(array).setBuffer(buffer);

const box = shapeGeometry('box');
function boxMesh(name, color, roughness, emission = [0, 0, 0]) {
  const material = document
    .createMaterial(name)
    .setBaseColorFactor([color[0], color[1], color[2], 1])
    .setEmissiveFactor([emission[0], emission[1], emission[2]]);
  const primitive = document
    .createPrimitive()
    .setAttribute('POSITION', accessor('VEC3', box.positions))
    .setAttribute('NORMAL', accessor('VEC3', box.normals))
    .setIndices(accessor('SCALAR', box.indices))
    .setMaterial(material.setMetallicFactor(0).setRoughnessFactor(roughness));
  return document.createMesh(name).addPrimitive(primitive);
}
const place = (mesh, translation, scale) =>
  scene.addChild(document.createNode().setMesh(mesh).setTranslation(translation).setScale(scale));

const stone = boxMesh('stone', [0.62, 0.58, 0.52], 0.85);
const side = BAYS * BAY_METRES;
place(boxMesh('floor', [0.3, 0.29, 0.28], 0.35), [0, -0.1, 0], [side + 3, 0.2, side + 3]);
place(stone, [0, 4.5, 0], [side + 3, 0.2, side + 3]);
const lamps = LAMP_COLORS.map((color, i) => ({
  light: lights.createLight(`lamp ${i}`).setType('point').setColor(color).setIntensity(3.5).setRange(6),
  mesh: boxMesh(`lamp ${i}`, [0, 0, 0], 1, color),
}));

for (let row = 0; row < BAYS; row++) {
  const along = (row - BAYS / 2) * BAY_METRES;
  place(stone, [0, 4.2, along], [side, 0.4, 0.5]);
  place(stone, [along, 4.25, 0], [0.45, 0.3, side]);
  for (let column = 0; column < BAYS; column++) {
    const across = (column - BAYS / 2) * BAY_METRES;
    place(stone, [across, 2, along], [0.4, 4, 0.4]);
    place(stone, [across, 0.15, along], [0.62, 0.3, 0.62]);
    const { light, mesh } = lamps[(row * 7 + column * 3 + ((row * column) % 3)) % lamps.length];
    const [x, z] = [
      across + 1.5 + 0.6 * Math.sin(row * 2.3 + column),
      along + 1.5 + 0.6 * Math.cos(column * 1.7 + row),
    ];
    const height = 2.4 + 0.6 * Math.sin(row + column * 2.9);
    scene.addChild(
      document
        .createNode()
        .setTranslation([x, height - 0.35, z])
        .setExtension('KHR_lights_punctual', light),
    );
    place(mesh, [x, height, z], [0.09, 0.14, 0.09]);
    place(stone, [x, (height + 4.5) / 2, z], [0.01, 4.4 - height, 0.01]);
  }
}

const file = fileURLToPath(new URL('../../examples/assets/lamp-hall.glb', import.meta.url));
await new NodeIO().registerExtensions([KHRLightsPunctual]).write(file, document);
