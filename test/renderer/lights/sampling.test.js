/* global GPUBufferUsage, GPUMapMode */
import t from 'tap';
import { jobLightNode, lightFrame } from '#renderer/evaluate/pose/light-nodes.js';
import { openDevice } from '#renderer/gpu/open-device.js';
import { Lights } from '#renderer/lights/lights.js';
import { parseJob } from '#renderer/validate/parse-job.js';

const gpu = await openDevice({});
t.teardown(() => gpu.destroy());

const KERNEL = `@bind(pass) var<storage, read_write> result: vec2f;
@compute @workgroup_size(1) fn computeMain() {
  let span = lightsAt(vec3f(0.0));
  for (var i = 0u; i < span.count; i++) {
    for (var k = 0.5; k < 2048.0; k += 1.0) {
      let sample = sampleLight(span, i, vec3f(0.0), vec2f(k / 2048.0, fract(k * 0.618034)));
      result.x += sample.irradiance.x * max(sample.direction.y, 0.0) / 2048.0;
    }
  }
  result.y = emittedAlong(vec3f(0.0), vec3f(0.0, 1.0, 0.0), 5.0).x;
}`;

/** The irradiance on a floor at the origin, and the radiance straight above it, in a compute shader. */
async function measure(...given) {
  const { lights: settings } = await parseJob({ objects: [{ shape: 'box' }], lights: given });
  const lights = new Lights(gpu, {});
  const nodes = settings.map((light) => jobLightNode(light, '', lightFrame(light)));
  await lights.update(nodes, { min: [-1, -1, -1], max: [1, 1, 1] });
  const { key, addTo, resources } = lights.sampling;
  const program = gpu.programs.get(key, (shader) => addTo(shader.include(KERNEL)));
  const result = gpu.transient(new Float32Array(2), GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC);
  const readable = gpu.buffer(new Float32Array(2), GPUBufferUsage.MAP_READ);
  const pass = gpu.encoder.beginComputePass();
  pass.setPipeline(program.computePipeline());
  program.bind(pass, { ...resources, result });
  pass.dispatchWorkgroups(1);
  pass.end();
  gpu.encoder.copyBufferToBuffer(result, 0, readable, 0, 8);
  await gpu.finish(() => readable.mapAsync(GPUMapMode.READ));
  return [...new Float32Array(readable.getMappedRange(0, 8))];
}

/** Under the corner of a rectangle whose sides are so many times its height. */
const underCorner = (a, b) =>
  [[a, b], [b, a]].reduce((sum, [p, q]) => sum + (p / Math.hypot(1, p)) * Math.atan(q / Math.hypot(1, p)), 0) / 2; // prettier-ignore

t.test('the samples of each kind of light add up to its closed form', async (t) => {
  const cases = [
    [{ type: 'sun', direction: [1, -1, 0], angle: 5 }, Math.SQRT1_2],
    [{ type: 'point', position: [0, 2, 0], radius: 0.1, range: 4 }, (1 - 1 / 16) / 4],
    [{ type: 'spot', position: [0, 2, 0] }, 1 / 4],
    [{ type: 'area', position: [1, 1, 0.5], size: [2, 1] }, underCorner(2, 1)],
    [{ type: 'area', position: [1, 10, 0.5], size: [2, 1] }, underCorner(0.2, 0.1)],
    [{ type: 'area', shape: 'disc', position: [0, 1, 0], size: [2, 2] }, Math.PI / 2],
    [{ type: 'area', shape: 'disc', position: [0, 7, 0], size: [2, 2] }, Math.PI / 50],
  ];
  for (const [light, expected] of cases) {
    const [irradiance] = await measure(light);
    t.ok(Math.abs(irradiance / expected - 1) < 0.01, `${JSON.stringify(light)}: ${irradiance} for ${expected}`);
  }
  const [together] = await measure(...cases.map(([light]) => light));
  t.ok(Math.abs(together / cases.reduce((sum, [, expected]) => sum + expected, 0) - 1) < 0.01);
});

t.test('a ray sees the fronts of the area lights that it crosses', async (t) => {
  const above = (more) => ({ type: 'area', position: [0, 2, 0], ...more });
  const missed = [{ direction: [0, 1, 0] }, { position: [0, 6, 0] }, { shape: 'disc', position: [0.4, 2, 0.4] }];
  const [, radiance] = await measure(above({ intensity: 14, size: [2, 3] }), ...missed.map(above));
  t.ok(Math.abs(radiance - 14) < 1e-4);
});
