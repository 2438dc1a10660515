// Jobs that need no files.
import type { EditedJob } from './job-text.js';

const size = { width: 960, height: 720 };
const ball = (x: number, material: string): NonNullable<EditedJob['objects']>[number] => ({
  shape: 'sphere',
  position: [x, 0.5, 0],
  material,
});

export const EXAMPLES: Record<string, EditedJob> = {
  Materials: {
    ...size,
    ground: true,
    camera: { azimuth: 20, elevation: 15 },
    objects: [ball(-1.15, 'gold'), ball(0, 'lacquer'), ball(1.15, 'clay')],
    materials: {
      gold: { baseColor: '#ffd37a', metallic: 1, roughness: 0.25 },
      lacquer: { baseColor: '#b3202c', metallic: 0, roughness: 0.1 },
      clay: { baseColor: '#5f93b5', metallic: 0, roughness: 0.9 },
    },
  },
  Lights: {
    ...size,
    camera: { position: [2.6, 2.2, 4.4], target: [0, 0.4, 0] },
    world: { color: [0.02, 0.025, 0.04], visible: true },
    objects: [
      { shape: 'plane', scale: 40 },
      { shape: 'box', position: [-0.65, 0.5, 0], rotation: [0, 20, 0] },
      { shape: 'sphere', position: [0.8, 0.5, 0.3] },
    ],
    lights: [
      {
        type: 'spot',
        position: [-2.5, 3.5, 2.5],
        target: [0, 0, 0],
        color: '#ffd9a8',
        intensity: 70,
        radius: 0.2,
        blend: 0.6,
      },
      { type: 'point', position: [2, 1.6, -1], color: '#6f9dff', intensity: 10, radius: 0.15 },
    ],
  },
  Sparks: {
    ...size,
    time: 2,
    background: '#101014',
    camera: { position: [0, 1.6, 6], target: [0, 1, 0] },
    particles: [
      {
        material: 'ember',
        size: 0.025,
        emitter: { count: 2500, speed: [4, 6], spread: 40, gravity: 9.8, lifetime: 1.1, duration: 3 },
      },
    ],
    materials: {
      ember: {
        nodes: { life: 'particle.age / particle.lifetime' },
        baseColor: [0, 0, 0],
        emission: 'mix(vec3(3, 1.4, 0.3), vec3(0.3, 0.01, 0), sqrt(life))',
      },
    },
  },
  Smoke: {
    ...size,
    camera: { position: [2, 1, 4.5], target: [0, 0, 0] },
    world: { color: [0.1, 0.16, 0.28], visible: true },
    lights: [{ type: 'sun', direction: [-1, -1, -0.6], color: '#ffe2bd', intensity: 7 }],
    volumes: [
      {
        size: [2.4, 2.4, 2.4],
        nodes: { edge: '0.5 + 0.6 * noise(3 * position)' },
        density: '9 * saturate(6 * (edge - length(position)))',
      },
    ],
  },
};
