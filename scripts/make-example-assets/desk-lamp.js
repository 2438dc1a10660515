// Writes examples/assets/desk-lamp.glb: a jointed lamp of turned parts, with named nodes and the clip "Nod".
import { arc, lathe, model, turn } from './modelling.js';

const { document, scene, accessor, material, primitive, save } = model();
const enamel = material('Enamel', [0.02, 0.2, 0.18], 0, 0.25);
const brass = material('Brass', [0.91, 0.7, 0.36], 1, 0.3);
const lining = material('Lining', [0.9, 0.88, 0.82], 0, 0.6);
const glow = material('Bulb', [1, 0.95, 0.85], 0, 0.2).setEmissiveFactor([1, 0.8, 0.5]);

const turned = (profile, surface) => primitive(lathe(profile), surface);
const ball = (height, radius, surface) => turned(arc([0, height], radius, -90, 90), surface);
const rod = (length) =>
  turned(
    [
      [0.006, 0],
      [0.006, length],
    ],
    brass,
  );
const aboutZ = (degrees) => turn(0, 0, degrees);

function joint(name, parent, height, degrees, primitives) {
  const mesh = document.createMesh(name);
  for (const primitive of primitives) mesh.addPrimitive(primitive);
  const node = document.createNode(name).setMesh(mesh).setTranslation([0, height, 0]).setRotation(aboutZ(degrees));
  parent.addChild(node);
  return node;
}

const foot = [[0, 0], [0.09, 0], [0.09, 0], ...arc([0.078, 0.008], 0.012, 0, 80, 6), [0.02, 0.028], [0, 0.029]];
const base = joint('Base', scene, 0, 0, [turned(foot, enamel)]);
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

await save('desk-lamp.glb');
