import t from 'tap';
import { openDevice } from '#renderer/gpu/open-device.js';
import { cross, dot, normalize, subtract } from '#renderer/math/vector.js';
import { RAY_SHADOW } from '#renderer/rays/ray.js';
import { verticesOf } from '../../support/evaluator.js';
import { BOX, GltfBuilder, loadContext } from '../../support/gltf.js';
import { tracedScene } from '../../support/rays.js';

const gpu = await openDevice({});
t.teardown(() => gpu.destroy());

let seed = 1;
const random = () => (seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) / 2 ** 32;
const inCube = (half) => [0, 1, 2].map(() => (2 * random() - 1) * half);
const anyDirection = () => normalize(inCube(1));
const raysWithin = (half, count) =>
  Array.from({ length: count }, () => ({ origin: inCube(half).map(Math.fround), direction: anyDirection() }));

/** Runs a test with the WebAssembly kernel and with the WGSL traversal. */
const inBoth = (name, body) =>
  t.test(name, async (t) => {
    for (const traversal of ['kernel', 'shader']) await t.test(traversal, (t) => body(t, traversal));
  });

/** Möller and Trumbore's test of every triangle, in double precision. */
function bruteForce(scene) {
  const triangles = scene.meshes.nodes.flatMap((node) => {
    const vertices = verticesOf(node);
    const { indices, positions } = node.geometry;
    const found = [];
    for (let first = 0; first < vertices.length; first += positions.length / 3) {
      for (let i = 0; i < indices.length; i += 3) {
        const [a, b, c] = [0, 1, 2].map((corner) => vertices[first + indices[i + corner]]);
        const [ab, ac] = [subtract(b, a), subtract(c, a)];
        found.push({ a, ab, ac, normal: cross(ab, ac), triangle: i / 3 });
      }
    }
    return found;
  });
  return ({ origin, direction, reach = Infinity }) => {
    let nearest;
    for (const { a, ab, ac, normal, triangle } of triangles) {
      const facing = -dot(normal, direction);
      const from = subtract(origin, a);
      const distance = dot(normal, from) / facing;
      if (!(distance > 0 && distance < (nearest?.distance ?? reach))) continue;
      const moment = cross(from, direction);
      const [u, v] = [dot(ac, moment) / facing, -dot(ab, moment) / facing];
      if (u >= 0 && v >= 0 && u + v <= 1) nearest = { distance, triangle, normal: normalize(normal) };
    }
    return nearest;
  };
}

async function matchesBruteForce(t, traced, rays, name) {
  const expected = rays.map(bruteForce(traced.evaluated.scene));
  const hits = await traced.trace(rays);
  const wrong = hits.filter((hit, i) => {
    if (!expected[i] || !hit.found) return Boolean(expected[i]) !== Boolean(hit.found);
    const { distance, triangle, normal } = expected[i];
    const facesRay = dot(hit.faceNormal, rays[i].direction) <= 0 && Math.abs(dot(hit.faceNormal, normal)) > 0.9999;
    return hit.triangle !== triangle || Math.abs(hit.distance - distance) > 1e-4 || !facesRay;
  });
  t.ok(expected.filter(Boolean).length > rays.length / 10, `${name}: many rays hit`);
  t.same(wrong, [], `${name}: closest hits`);
  const shadows = await traced.trace(rays.map((ray) => ({ ...ray, flags: RAY_SHADOW })));
  t.same(
    shadows.map(({ found }) => found),
    expected.map((hit) => Number(Boolean(hit))),
    `${name}: shadow rays`,
  );
}

/** Triangles of mixed sizes, as one mesh. */
function soup(count, size) {
  const triangle = () => {
    const [center, half] = [inCube(1), size * random() ** 3];
    return [0, 1, 2].flatMap(() => inCube(half).map((offset, axis) => center[axis] + offset));
  };
  return { POSITION: Array.from({ length: count }, triangle).flat() };
}

const anyPlace = (half) => ({
  translation: inCube(half),
  rotation: [...anyDirection().map((value) => value * 0.6), 0.8],
  scale: inCube(1).map((value) => value + 0.3 * Math.sign(value)),
});

inBoth('hits are those of a test of every triangle', async (t, traversal) => {
  const model = new GltfBuilder();
  const mesh = model.mesh(soup(700, 0.8));
  for (let i = 0; i < 3; i++) model.node({ mesh, ...anyPlace(0.5) });
  model.node({ mesh: model.mesh({ POSITION: Array(90).fill(0.25) }) });
  model.node({ mesh: model.mesh(soup(30, 1), { mode: 1 }) });
  const job = { model: 'a.glb', repair: false, objects: [{ shape: 'plane', scale: [2, 0, 2] }] };
  const traced = await tracedScene(gpu, job, { files: { 'a.glb': model.glb() }, traversal });
  const lines = traced.evaluated.scene.meshes.nodes.find(({ geometry }) => geometry.topology === 'lines');
  const triangles = traced.evaluated.scene.meshes.nodes.filter((node) => node !== lines);
  const rays = raysWithin(1, 400).map((ray, i) => ({ ...ray, ...(i % 3 === 0 && { reach: random() }) }));
  for (const axis of [0, 1, 2]) rays[axis].direction = [0, 1, 2].map((other) => -Number(other === axis));
  await matchesBruteForce(t, { ...traced, evaluated: { scene: { meshes: { nodes: triangles } } } }, rays, 'flattened');

  const unused = [0, -1, NaN].map((reach) => ({ ...rays[5], reach }));
  const broken = [NaN, Infinity].map((value) => ({ ...rays[5], origin: [value, 0, 0] }));
  const misses = await traced.trace([...unused, ...broken]);
  t.ok(misses.every(({ found, transmittance }) => !found && transmittance[0] === 1));
  traced.destroy();
});

inBoth('geometry that is repeated too often to flatten is hit through its instances', async (t, traversal) => {
  const model = new GltfBuilder();
  const mesh = model.mesh(soup(4000, 0.15));
  for (let i = 0; i < 36; i++) model.node({ mesh, ...anyPlace(1) });
  model.node({ mesh: model.mesh(BOX) });
  const job = { model: 'a.glb', repair: false };
  const traced = await tracedScene(gpu, job, { files: { 'a.glb': model.glb() }, traversal });
  await matchesBruteForce(t, traced, raysWithin(1.2, 40), 'instanced');
  traced.destroy();
});

inBoth('moving, morphing and particles are followed, and a frame equals itself alone', async (t, traversal) => {
  const model = new GltfBuilder();
  const shape = soup(300, 0.8);
  const targets = [{ POSITION: model.accessor(shape.POSITION.map(random), 3) }];
  model.clip({ node: model.node({ mesh: model.mesh(shape, { targets }) }), path: 'weights' }, [0, 1], [0, 1]);
  const job = {
    frames: { end: 2, fps: 2 },
    objects: [
      { model: 'a.glb', repair: false },
      { shape: 'box', scale: 0.5, traits: [{ type: 'spin' }] },
    ],
    particles: [{ name: 'chips', shape: 'box', size: 0.2, emitter: { count: 20, lifetime: 2 } }],
  };
  const options = { files: { 'a.glb': model.glb() }, traversal };
  const [sequence, alone] = [await tracedScene(gpu, job, options), await tracedScene(gpu, job, options)];
  const rays = raysWithin(1, 150);
  for (const time of [0.02, 0.5, 0.52]) {
    await sequence.seek(time);
    await matchesBruteForce(t, sequence, rays, `at ${time} s`);
  }
  await alone.seek(0.52);
  t.same(await sequence.trace(rays), await alone.trace(rays));
  for (const each of [sequence, alone]) each.destroy();
});

inBoth('no ray leaks out of a closed shape, through an edge or from a hit, at any scale', async (t, traversal) => {
  for (const [shape, scale, rotation] of [
    ['sphere', 0.05, [10, 20, 30]],
    ['box', 0.05, [0, 0, 0]],
    ['box', 500, [0, 0, 0]],
    ['box', 500, [17, 33, 5]],
  ]) {
    // The origin of space is near a wall, where `offSurface` moves a point least.
    const center = [0, 0.49 * scale, 0];
    const job = { objects: [{ shape, scale, rotation, position: center }] };
    const traced = await tracedScene(gpu, job, { traversal });
    const [node] = traced.evaluated.scene.meshes.nodes;
    const [vertices, { indices }] = [verticesOf(node), node.geometry];
    const atEdges = Array.from({ length: 1500 }, (_, i) => {
      const first = 3 * Math.floor((random() * indices.length) / 3);
      const [a, b] = [0, 1].map((end) => vertices[indices[first + ((i + end) % 3)]]);
      const share = i % 4 ? random() : 0;
      const target = a.map((value, axis) => value + (b[axis] - value) * share);
      return { origin: center, direction: normalize(subtract(target, center)) };
    });
    const name = `a ${shape} of ${scale} m`;
    const escaped = (hits) => hits.filter(({ found, front }) => !found || front).length;
    t.equal(escaped(await traced.trace(atEdges)), 0, `${name}: edges and corners`);

    let hits = await traced.trace(atEdges.map((ray) => ({ ...ray, direction: anyDirection() })));
    for (let bounce = 0; bounce < 2; bounce++) {
      const leaving = hits.map(({ leaving: origin, faceNormal }) => {
        const direction = anyDirection();
        return { origin, direction: direction.map((value) => value * Math.sign(dot(direction, faceNormal))) };
      });
      hits = await traced.trace(leaving);
      t.equal(escaped(hits), 0, `${name}: bounce ${bounce + 1}`);
    }
    traced.destroy();
  }
});

t.test('the kernel on all its threads agrees with the shader, and a tree stays warm', async (t) => {
  const model = new GltfBuilder();
  model.node({ mesh: model.mesh(soup(3000, 0.5)) });
  const files = { 'a.glb': model.glb() };
  const context = loadContext(files);
  const rays = raysWithin(1, 10_000);
  const results = [];
  const built = [];
  const get = context.cache.get.bind(context.cache);
  context.cache.get = (key, create, cost) => get(key, () => (built.push(key), create()), cost);
  for (const traversal of ['kernel', 'shader']) {
    const traced = await tracedScene(gpu, { model: 'a.glb' }, { files, traversal, context });
    results.push(await traced.trace(rays));
    traced.destroy();
  }
  const differs = (a, b) => [a].flat().some((value, i) => Math.abs(value - [b].flat()[i]) > 2e-4);
  const unlike = results[0].filter((hit, i) => Object.keys(hit).some((key) => differs(hit[key], results[1][i][key])));
  t.same(unlike, []);
  t.equal(built.filter((key) => key.startsWith('bvh')).length, 1);
});

inBoth('an empty scene is missed', async (t, traversal) => {
  const traced = await tracedScene(gpu, { objects: [{ shape: 'box', visible: false }] }, { traversal });
  t.match(await traced.trace(raysWithin(1, 1)), [{ found: 0 }]);
  traced.destroy();
});
