/* global GPUBufferUsage, GPUMapMode */
import t from 'tap';
import { parseJob } from '#renderer/validate/parse-job.js';
import { openDevice } from '#renderer/gpu/open-device.js';
import { distance, length } from '#renderer/math/vector.js';
import { Scene } from '#renderer/scene/scene.js';
import { gridTexture } from '#renderer/textures/grid-texture.js';
import { loadContext, loadSystem, mean, near, vectorOf, vectorsOf } from '../evaluate/particles/systems.js';
import { bvox } from './bvox.js';

const gpu = await openDevice({});
t.teardown(() => gpu.destroy());

const PROBE = `
@bind(pass) var<storage, read_write> points: array<vec4f>;
@compute @workgroup_size(1)
fn computeMain(@builtin(global_invocation_id) id: vec3u) { points[id.x] = grid(points[id.x].xyz); }`;

/** The four channels of a texture at each position, as a shader reads them. */
async function sample(
  texture,
  positions,
  { context = loadContext(), particles = { points: { location: [] } }, ...rest },
) {
  const system = { name: 'dust', ...particles };
  const scene = new Scene(await parseJob({ particles: [system], textures: { texture }, frames: rest.frames }));
  scene.time = rest.time ?? 0;
  scene.particles.set(scene, 0, (await loadSystem(system)).at(undefined).node);
  const grid = await gridTexture(gpu, context, scene, 'texture');

  const program = gpu.programs.get(grid.code, (shader) => grid.addTo(shader.include(PROBE), 'grid', 'pass'));
  const data = Float32Array.from(positions.flatMap((position) => [...position, 0]));
  const points = gpu.transient(data, GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC);
  const result = gpu.buffer(data, GPUBufferUsage.MAP_READ);
  const pass = gpu.encoder.beginComputePass();
  pass.setPipeline(program.computePipeline());
  program.bind(pass, { ...grid.resources('grid'), points });
  pass.dispatchWorkgroups(positions.length);
  pass.end();
  gpu.encoder.copyBufferToBuffer(points, 0, result, 0, data.byteLength);
  await gpu.finish(() => result.mapAsync(GPUMapMode.READ));
  const values = new Float32Array(result.getMappedRange().slice(0));
  result.destroy();
  return positions.map((_, i) => vectorOf(values, i, 4));
}

const voxels = async (file, settings, positions, options = {}) => {
  const context = options.context ?? loadContext({ file }, options.limits);
  const values = await sample({ type: 'voxels', file: 'file', ...settings }, positions, { ...options, context });
  return values.map(([value]) => value);
};
const alongX = (...xs) => xs.map((x) => [x, 0, 0]);

t.test('voxels fill their box, with x running fastest', async (t) => {
  const file = bvox([4, 3, 2], (x, y, z) => x + 10 * y + 100 * z);
  const box = { position: [12, 1.5, 1], size: [4, 3, 2] };
  const points = [[10.5, 0.5, 0.5], [13.5, 1.5, 1.5], [11.25, 2, 0.75]]; // prettier-ignore
  near(t, await voxels(file, { ...box, interpolation: 'nearest' }, points), [0, 113, 21], 0, 'nearest');
  near(t, await voxels(file, box, points), [0, 113, 40.75], 0.05, 'linear');
  const raw = Uint8Array.of(0, 51, 255);
  near(t, await voxels(raw, { resolution: [3, 1, 1] }, alongX(-1 / 3, 0, 1 / 3)), [0, 0.2, 1], 2e-3, 'raw bytes');
});

t.test('one voxel spreads as the B-spline of each order', async (t) => {
  const file = bvox([7, 1, 1], (x) => (x === 3 ? 1 : 0));
  const splines = { quadratic: [3 / 4, 11 / 16, 1 / 2, 1 / 8, 0], cubic: [2 / 3, 235 / 384, 23 / 48, 1 / 6, 1 / 48] };
  for (const [interpolation, wanted] of Object.entries(splines)) {
    const found = await voxels(file, { interpolation, size: [7, 1, 1] }, alongX(0, 0.25, -0.5, 1, -1.5));
    near(t, found, wanted, 4e-3, interpolation);
  }
});

t.test('outside the box', async (t) => {
  const file = bvox([2, 1, 1], (x) => x + 1);
  const edges = { clip: [0, 2, 0], extend: [1, 2, 2], repeat: [2, 1.5, 1] };
  for (const [wrap, wanted] of Object.entries(edges)) {
    near(t, await voxels(file, { wrap }, alongX(-0.75, 0.5, 0.75)), wanted, 0.01, wrap);
  }
});

t.test('frames follow time', async (t) => {
  const file = bvox([1, 1, 1], (x, y, z, frame) => 1e6 * 2 ** frame, 4);
  const frameAt = async (settings, options) =>
    Math.round(Math.log2((await voxels(file, settings, alongX(0), options)) / 1e6));
  t.equal(await frameAt({}, { time: 2 / 24 }), 2, '24 a second by default');
  t.equal(await frameAt({}, { time: 0.3, frames: { start: 0, end: 9, fps: 10 } }), 3, "the job's rate");
  t.equal(await frameAt({ fps: 1 }, { time: 5.5 }), 3, 'the last frame holds');
  t.equal(await frameAt({ fps: 1, loop: true }, { time: 5.5 }), 1);
  t.equal(await frameAt({ frame: 1 }, { time: 9 }), 1);
});

t.test('a file that disagrees with its header or resolution is refused', async (t) => {
  const file = bvox([2, 2, 2], () => 1);
  const refuses = (bytes, settings, field, message, options) =>
    t.rejects(voxels(bytes, settings, alongX(0), options), { pointer: `/textures/texture/${field}`, message });
  await refuses(file.subarray(0, -4), {}, 'file', /2 × 2 × 2 voxels and 1 frame, which take 48 bytes.* 44/);
  await refuses(Buffer.concat([file, file]), {}, 'file', /take 48 bytes.* 96/);
  await refuses(Buffer.alloc(64, 0xff), {}, 'file', /at least 1.*give its "resolution"/);
  await refuses(Buffer.alloc(3), {}, 'file', /too few for a header/);
  await refuses(Buffer.alloc(9), { resolution: [2, 2, 2] }, 'resolution', /9 bytes.* 8 a frame/);
  await refuses(file, { frame: 1 }, 'frame', /no frame 1/);
  await refuses(file, {}, 'file', /over the voxels limit/, { limits: { voxels: 7 } });

  const context = loadContext({ file: bvox([2, 1, 1], (x) => (x ? 3 : NaN)) });
  near(t, await voxels(undefined, {}, alongX(-0.25, 0.25), { context }), [0, 3], 0, 'NaN reads as zero');
  t.match(context.warnings, [{ code: 'invalid-voxels' }]);
});

const density = (settings, positions, particles, context) =>
  sample({ type: 'pointDensity', particles: 'dust', ...settings }, positions, { particles, context });
const first = (samples) => samples.map(([value]) => value);

t.test('each falloff about one particle', async (t) => {
  const points = { location: [[0.3, 0, 0]], age: [1], lifetime: [4], velocity: [[0, 3, 4]] };
  const q = 0.75;
  const falloffs = {
    ...{ standard: [1, q], smooth: [1, 3 * q ** 2 - 2 * q ** 3], soft: [1, q ** 3], constant: [1, 1] },
    ...{ root: [1, Math.sqrt(q)], age: [1 / 4, q / 4], speed: [5, 5 * q] },
  };
  for (const [falloff, wanted] of Object.entries(falloffs)) {
    const found = await density({ radius: 2, falloff, softness: 3 }, alongX(0.3, 1.3, 2.6, 50), { points });
    near(t, first(found), [...wanted, 0, 0], 0.01 * wanted[0], falloff);
    near(t, found[1].slice(1), [1, 5, 0.25], 0.01, 'age, speed and life do not fall off');
  }
});

t.test('a cloud agrees with summing over its particles', async (t) => {
  const emitter = { count: 3000, radius: 0.6, speed: [0, 0.2], lifetime: 1, position: [5, -3, 2] };
  const { node } = (await loadSystem({ emitter })).at(undefined);
  const locations = vectorsOf(node.location);
  const probes = locations.filter((_, i) => i % 15 === 0).map(([x, y, z]) => [x + 0.03, y, z - 0.02]);
  const exact = probes.map((probe) => {
    const weights = locations.map((location) => Math.max(0, 1 - (distance(probe, location) / 0.2) ** 2));
    const weighted = (valueOf) => mean(weights.map((weight, i) => weight * valueOf(i))) / mean(weights);
    return [
      mean(weights) * node.count,
      weighted((i) => node.age[i]),
      weighted((i) => length(vectorOf(node.velocity, i))),
    ];
  });
  for (const interpolation of ['linear', 'cubic']) {
    const found = await density({ radius: 0.2, interpolation }, probes, { emitter });
    const errors = found.flatMap((values, i) => exact[i].map((wanted, k) => Math.abs(values[k] / wanted - 1)));
    t.ok(mean(errors) < 0.01 && Math.max(...errors) < 0.08, `${interpolation}: worst ${Math.max(...errors)}`);
  }
});

t.test('object space leaves out the placement', async (t) => {
  const particles = { points: { location: [[1, 0, 0]] }, position: [0, 5, 0], rotation: [0, 90, 0] };
  const probes = [[1, 0, 0], [0, 5, -1]]; // prettier-ignore
  near(t, first(await density({ space: 'object' }, probes, particles)), [1, 0], 0.01, 'object');
  near(t, first(await density({}, probes, particles)), [0, 1], 0.01, 'world');
});

t.test('far-flung particles stay sharp while they fit, and warn when they do not', async (t) => {
  const apart = (metres) => ({ points: { location: [[0, 0, 0], [metres, metres, metres]] } }); // prettier-ignore
  const context = loadContext();
  near(t, first(await density({}, [[20, 20, 20], [9, 9, 9]], apart(20), context)), [1, 0], 0.05, '200 radii apart'); // prettier-ignore
  t.same(context.warnings, []);
  for (const metres of [1e4, 1e4, 1e30]) await density({}, alongX(0), apart(metres), context);
  t.same(
    context.warnings.map(({ code }) => code),
    Array(3).fill('coarse-point-density'),
    'also from the cache',
  );
  t.same(await density({}, alongX(0), { points: { location: [] } }), [[0, 0, 0, 0]], 'no particles');
});

t.test('equal particles and settings share one grid', async (t) => {
  const context = loadContext();
  await density({}, alongX(0), { emitter: { count: 20 } }, context);
  const { bytes } = context.cache;
  await density({ interpolation: 'cubic' }, alongX(0), { emitter: { count: 20 } }, context);
  t.equal(context.cache.bytes, bytes);
  await density({}, alongX(0), { emitter: { count: 20, seed: 1 } }, context);
  t.ok(context.cache.bytes > bytes);
});
