// Writes examples/assets/living-room.glb: a furnished room with two windows. The job gives its materials their grain.
import { arc, lathe, model, rounded, roundedBox, sheet, turn } from './modelling.js';

const { material, group, save } = model();
let seed = 7;
const random = () => (seed = (seed * 16807) % 2147483647) / 2147483647;

const plaster = material('Plaster', [0.8, 0.78, 0.73], 0, 0.9);
const paint = material('Paint', [0.85, 0.85, 0.83], 0, 0.7);
const sage = material('Sage', [0.27, 0.34, 0.29], 0, 0.9);
const floor = material('Floor', [0.45, 0.28, 0.14], 0, 0.3);
const walnut = material('Walnut', [0.16, 0.075, 0.035], 0, 0.4);
const linen = material('Linen', [0.62, 0.58, 0.5], 0, 1);
const rust = material('Rust', [0.45, 0.13, 0.045], 0, 1);
const navy = material('Navy', [0.04, 0.07, 0.13], 0, 1);
const wool = material('Rug', [0.7, 0.65, 0.56], 0, 1);
const cloth = material('Curtain', [0.85, 0.82, 0.76], 0, 1).setDoubleSided(true);
const brass = material('Brass', [0.9, 0.68, 0.34], 1, 0.25);
const mirror = material('Mirror', [0.92, 0.92, 0.92], 1, 0);
const glaze = material('Glaze', [0.82, 0.8, 0.75], 0, 0.15);
const clay = material('Clay', [0.5, 0.22, 0.11], 0, 0.8);
const leaf = material('Leaf', [0.035, 0.13, 0.03], 0, 0.35).setDoubleSided(true);
const print = material('Print', [0.8, 0.75, 0.65], 0, 0.9);
const covers = [rust, navy, sage, linen, paint, clay];

/** A box between two corners. */
function slab(add, surface, from, to, radius = 0.003, bulge = 0) {
  const size = to.map((value, axis) => value - from[axis]);
  add(
    roundedBox(size, radius, bulge),
    surface,
    from.map((value, axis) => value + size[axis] / 2),
  );
}
const leg = (height, foot, top) =>
  lathe(
    [
      [0, 0],
      [foot, 0],
      [foot, 0],
      [top, height],
    ],
    16,
  );
const disc = (radius, height) =>
  lathe([
    [0, 0],
    ...arc([radius - height / 2, height / 2], height / 2, -90, 90, 6),
    [radius - height, height],
    [0, height],
  ]);
const vase = (profile) => lathe(rounded(profile, 2), 32);

const shell = group('Room');
slab(shell, floor, [-2.8, -0.2, -2.8], [2.8, 0, 3.2]);
slab(shell, plaster, [-2.8, 2.8, -2.8], [2.8, 3, 3.2]);
slab(shell, sage, [-2.8, -0.1, -2.7], [2.8, 2.9, -2.5]);
slab(shell, plaster, [-2.8, -0.1, 3], [2.8, 2.9, 3.2]);
slab(shell, plaster, [2.5, -0.1, -2.7], [2.7, 2.9, 3.2]);
slab(shell, plaster, [-2.75, -0.1, -2.7], [-2.5, 0.55, 3.2]);
slab(shell, plaster, [-2.75, 2.5, -2.7], [-2.5, 2.9, 3.2]);
for (const [from, to] of [
  [-2.7, -1.75],
  [-0.35, 0.45],
  [1.85, 3.2],
])
  slab(shell, plaster, [-2.748, 0.5, from], [-2.502, 2.55, to]);
for (const [low, high, depth] of [
  [0, 0.12, 0.018],
  [2.71, 2.8, 0.04],
]) {
  slab(shell, paint, [-2.5, low, -2.51], [2.5, high, -2.5 + depth], 0.006);
  slab(shell, paint, [-2.51, low, -2.5], [-2.5 + depth, high, 3], 0.006);
  slab(shell, paint, [2.5 - depth, low, -2.5], [2.51, high, 3], 0.006);
}
for (const z of [-1.05, 1.15]) {
  const add = group('Window', [-2.66, 0, z]);
  for (const at of [-0.68, 0, 0.68]) slab(add, paint, [-0.03, 0.55, at - 0.03], [0.03, 2.5, at + 0.03]);
  for (const at of [0.58, 1.2, 1.85, 2.47]) slab(add, paint, [-0.02, at - 0.02, -0.7], [0.02, at + 0.02, 0.7]);
  slab(add, paint, [0, 0.53, -0.76], [0.22, 0.565, 0.76], 0.008);
  add(leg(2.1, 0.01, 0.01), brass, [0.26, 2.62, -1.05], turn(0, 90));
  const folds = (u, v) => [
    0.03 * Math.sin(u * 34 + Math.sin(v * 3 + u * 9)) * (1.1 - 0.4 * v),
    0.02 + v * 2.59,
    (u - 0.5) * (0.42 - 0.06 * v),
  ];
  const curtain = sheet(72, 10, folds);
  for (const side of [-0.85, 0.85]) add(curtain, cloth, [0.26, 0, side]);
}

function seat(add, width, places, fabric) {
  const [inner, foot] = [width / 2 - 0.15, leg(0.16, 0.014, 0.024)];
  slab(add, fabric, [-inner - 0.02, 0.15, -0.42], [inner + 0.02, 0.3, 0.42], 0.025);
  slab(add, fabric, [-inner - 0.02, 0.16, -0.46], [inner + 0.02, 0.76, -0.3], 0.05);
  for (const side of [-1, 1]) {
    add(roundedBox([0.16, 0.47, 0.9], 0.055, 0.008), fabric, [side * (inner + 0.075), 0.385, -0.01]);
    for (const z of [-0.38, 0.36]) add(foot, walnut, [side * (inner + 0.06), 0, z]);
  }
  const each = (2 * inner) / places;
  const [cushion, back] = [
    roundedBox([each - 0.01, 0.15, 0.72], 0.05, 0.022),
    roundedBox([each - 0.015, 0.44, 0.16], 0.065, 0.03),
  ];
  for (let x = each / 2 - inner; x < inner; x += each) {
    add(cushion, fabric, [x, 0.375, 0.09], turn(random() * 1.5 - 0.75));
    add(back, fabric, [x, 0.66, -0.22], turn(random() * 3 - 1.5, -12, random() * 2 - 1));
  }
}
const sofa = group('Sofa', [0.15, 0, -1.95]);
seat(sofa, 2.3, 3, linen);
for (const { x, surface, heading, roll } of [
  { x: -0.78, surface: rust, heading: 24, roll: 4 },
  { x: 0.8, surface: navy, heading: -28, roll: -5 },
  { x: 0.52, surface: rust, heading: -8, roll: 7 },
]) {
  sofa(
    roundedBox([0.42, 0.4, 0.07], 0.03, 0.05),
    surface,
    [x, 0.66, 0.02 + 0.06 * Math.abs(x)],
    turn(heading, -22, roll),
  );
}
seat(group('Armchair', [-1.45, 0.012, -0.45], 62), 0.92, 1, rust);
slab(group('Rug'), wool, [-1.95, 0, -1.45], [1.55, 0.014, 1], 0.006);

function stack(add, [x, y, z], count) {
  for (let i = 0; i < count; i++) {
    const rotation = turn(random() * 24);
    add(
      roundedBox([0.27 - 0.02 * i, 0.026, 0.2 - 0.01 * i]),
      covers[(i * 3 + 1) % covers.length],
      [x, y + 0.013 + 0.026 * i, z],
      rotation,
    );
  }
}
const table = group('Table', [0.2, 0.014, -0.55]);
table(disc(0.48, 0.028), walnut, [0, 0.36, 0]);
for (const heading of [20, 140, 260]) {
  const [x, z] = [Math.sin, Math.cos].map((wave) => 0.38 * wave((heading * Math.PI) / 180));
  table(leg(0.375, 0.011, 0.021), walnut, [x, 0, z], turn(heading, -13));
}
stack(table, [-0.14, 0.388, 0.1], 2);
table(
  vase([
    [0, 0],
    [0.05, 0],
    [0.1, 0.08],
    [0.07, 0.18],
    [0.02, 0.22],
    [0.03, 0.27],
    [0.015, 0.26],
    [0, 0.2],
  ]),
  glaze,
  [0.14, 0.388, -0.12],
);
table(
  vase([
    [0, 0],
    [0.05, 0],
    [0.1, 0.04],
    [0.105, 0.06],
    [0.09, 0.04],
    [0.04, 0.01],
    [0, 0.01],
  ]),
  brass,
  [0.2, 0.388, 0.2],
);

const plant = group('Plant', [-1.72, 0, -1.95]);
plant(
  vase([
    [0, 0],
    [0.15, 0],
    [0.16, 0.02],
    [0.21, 0.38],
    [0.21, 0.41],
    [0.18, 0.41],
    [0.18, 0.35],
    [0, 0.35],
  ]),
  clay,
);
const blade = sheet(6, 10, (u, v) => {
  const across = (u - 0.5) * 0.17 * (0.03 + Math.sin(Math.PI * Math.max(Math.min(v, 1), 0) ** 0.85) ** 0.7);
  return [across, 0.3 * Math.abs(across) - 0.1 * v * v + 0.006 * Math.sin(v * 14) * (u - 0.5), 0.3 * v];
});
for (const [heading, lean, height] of [
  [40, 7, 1.6],
  [170, 9, 1.25],
  [290, 12, 1],
]) {
  plant(leg(height, 0.012, 0.005), walnut, [0, 0.33, 0], turn(heading, lean));
  for (let along = 0.3, angle = heading; along < height + 0.02; along += 0.045, angle += 137.5) {
    const [x, z] = [Math.sin, Math.cos].map(
      (wave) => along * Math.sin((lean * Math.PI) / 180) * wave((heading * Math.PI) / 180),
    );
    plant(
      blade,
      leaf,
      [x, 0.33 + along * 0.985, z],
      turn(angle, -10 - 45 * random() * (along / height), 30 * random() - 15),
      0.8 + 0.5 * random(),
    );
  }
}

const lamp = group('Floor lamp', [1.68, 0, -2.1]);
lamp(disc(0.15, 0.02), brass);
lamp(leg(1.5, 0.009, 0.009), brass);
lamp(
  lathe([
    [0.23, 1.36],
    [0.17, 1.66],
  ]),
  cloth,
);

const pictures = group('Pictures', [0.15, 1.68, -2.5]);
for (const x of [-0.42, 0.42]) {
  slab(pictures, walnut, [x - 0.34, -0.45, 0], [x + 0.34, 0.45, 0.025]);
  slab(pictures, paint, [x - 0.32, -0.43, 0], [x + 0.32, 0.43, 0.027], 0.001);
  slab(pictures, print, [x - 0.25, -0.35, 0], [x + 0.25, 0.35, 0.029], 0.001);
}

const sideboard = group('Sideboard', [2.26, 0, -0.7], -90);
slab(sideboard, walnut, [-0.85, 0.2, -0.21], [0.85, 0.76, 0.2], 0.008);
for (const x of [-0.555, 0, 0.555]) {
  slab(sideboard, walnut, [x - 0.273, 0.225, 0.19], [x + 0.273, 0.735, 0.215]);
  sideboard(lathe(arc([0, 0], 0.013, -90, 90, 6), 12), brass, [x + 0.22, 0.6, 0.228]);
}
for (const x of [-0.75, 0.75]) for (const z of [-0.15, 0.15]) sideboard(leg(0.2, 0.012, 0.022), walnut, [x, 0, z]);
for (let x = -0.75, i = 0; x < -0.35; i++) {
  const [width, height] = [0.02 + 0.025 * random(), 0.19 + 0.07 * random()];
  slab(sideboard, covers[i % covers.length], [x, 0.76, -0.15], [(x += width) - 0.002, 0.76 + height, 0.03 * random()]);
}
sideboard(
  vase([
    [0, 0],
    [0.06, 0],
    [0.09, 0.15],
    [0.05, 0.32],
    [0.025, 0.36],
    [0.03, 0.42],
    [0.02, 0.41],
    [0, 0.3],
  ]),
  clay,
  [0.2, 0.76, 0],
);
sideboard(disc(0.46, 0.024), brass, [0, 1.6, -0.24], turn(0, 90));
sideboard(
  lathe([
    [0.44, 0],
    [0, 0],
  ]),
  mirror,
  [0, 1.6, -0.214],
  turn(0, 90),
);

await save('living-room.glb');
