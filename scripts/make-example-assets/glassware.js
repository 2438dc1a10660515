// Writes examples/assets/glassware.glb: a bottle, a carafe and glasses, with wine and water that overlap their glass.
import { KHRMaterialsIOR, KHRMaterialsTransmission, KHRMaterialsVolume } from '@gltf-transform/extensions';
import { arc, lathe, model, rounded } from './modelling.js';

const { document, material, group, save } = model();
const transmission = document.createExtension(KHRMaterialsTransmission);
const volume = document.createExtension(KHRMaterialsVolume);
const refraction = document.createExtension(KHRMaterialsIOR);

/** It has this colour after light has gone `distance` metres through it. */
const clear = (name, ior, color = [1, 1, 1], distance = 1, thickness = 0.008) =>
  material(name, [1, 1, 1], 0, 0)
    .setExtension('KHR_materials_transmission', transmission.createTransmission().setTransmissionFactor(1))
    .setExtension('KHR_materials_ior', refraction.createIOR().setIOR(ior))
    .setExtension(
      'KHR_materials_volume',
      volume
        .createVolume()
        .setThicknessFactor(thickness)
        .setAttenuationColor([color[0], color[1], color[2]])
        .setAttenuationDistance(distance),
    );
const glass = clear('Glass', 1.5, [0.93, 0.98, 0.96], 0.1);
const green = clear('Green glass', 1.52, [0.42, 0.62, 0.16], 0.005);
const wine = clear('Wine', 1.34, [0.4, 0.01, 0.025], 0.035, 0.06);
const whisky = clear('Whisky', 1.36, [0.9, 0.5, 0.1], 0.05, 0.06);
const water = clear('Water', 1.33);
const peel = material('Peel', [0.85, 0.3, 0.01], 0, 0.35);
const cork = material('Cork', [0.45, 0.28, 0.14], 0, 0.9);

const smooth = (millimetres) =>
  rounded(
    millimetres.map((point) => point.map((value) => value / 1000)),
    2,
  );
const turned = (millimetres) => lathe(smooth(millimetres), 64);

/** A vessel from the outside of its wall, foot to rim, and the inside, bottom to rim; filled to `level` millimetres. */
function vessel(name, position, surface, outside, inside, liquid, level) {
  const add = group(name, position);
  add(turned([...outside, ...inside.toReversed()]), surface, [0, 0.0002, 0]);
  if (!liquid) return add;
  const wetted = smooth(inside.map(([radius, height]) => [radius && radius + 0.4, height - 0.3])).filter(
    ([, y]) => y < level / 1000,
  );
  const [radius, top] = wetted.at(-1);
  add(
    lathe(
      [...wetted, [radius, top], [radius - 0.002, top - 0.0008], [radius - 0.005, top - 0.001], [0, top - 0.001]],
      64,
    ),
    liquid,
  );
  return add;
}

const STEM = [
  [0, 0],
  [30, 0],
  [37, 0],
  [37, 2.5],
  [12, 4],
  [3.5, 12],
  [3, 50],
  [3.5, 84],
  [14, 95],
  [38, 108],
  [46, 140],
  [40, 178],
  [33, 205],
  [32.6, 207],
];
const BOWL = [
  [0, 96],
  [13, 97.5],
  [36.5, 110],
  [44.6, 140],
  [38.7, 178],
  [31.8, 205],
  [31.4, 207],
];
vessel('Wine glass', [0.03, 0, 0.06], glass, STEM, BOWL, wine, 142);
vessel('Empty glass', [0.135, 0, -0.06], glass, STEM, BOWL);

const bottle = vessel(
  'Bottle',
  [-0.07, 0, -0.09],
  green,
  [
    [0, 12],
    [16, 10],
    [28, 0],
    [38, 0],
    [38, 12],
    [38, 170],
    [38, 200],
    [15, 230],
    [14, 250],
    [14, 284],
    [16, 286],
    [16, 298],
    [12, 300],
  ],
  [
    [0, 18],
    [18, 16],
    [30, 6],
    [35, 10],
    [35, 30],
    [35, 170],
    [35, 198],
    [11, 228],
    [10, 250],
    [10, 296],
    [10, 300],
  ],
);
bottle(
  turned([
    [0, 275],
    [9.8, 275],
    [9.8, 277],
    [9.8, 300],
    [11, 316],
    [11, 318],
    [0, 318],
  ]),
  cork,
);

vessel(
  'Carafe',
  [-0.2, 0, -0.01],
  glass,
  [
    [0, 0],
    [30, 0],
    [48, 0],
    [66, 45],
    [50, 100],
    [20, 140],
    [19, 175],
    [30, 205],
    [30, 208],
  ],
  [
    [0, 8],
    [28, 8],
    [45, 8],
    [63, 45],
    [47.5, 99],
    [17.5, 139],
    [16.5, 175],
    [27.5, 205],
    [27.5, 208],
  ],
  water,
  85,
);
vessel(
  'Tumbler',
  [0.21, 0, 0.07],
  glass,
  [
    [0, 0],
    [30, 0],
    [36, 0],
    [36.5, 5],
    [40, 84],
    [40, 88],
  ],
  [
    [0, 17],
    [26, 17],
    [33.5, 17],
    [34.5, 26],
    [36, 55],
    [37.5, 84],
    [37.5, 88],
  ],
  whisky,
  50,
);
const orange = lathe(arc([0, 0.036], 0.036, -90, 90, 24));
group('Orange', [-0.085, 0, 0.105])(orange, peel);
group('Marble', [0.115, 0, 0.15])(lathe(arc([0, 0.0152], 0.015, -90, 90, 24)), glass);

await save('glassware.glb');
