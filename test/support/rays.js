// Traces rays through a job's scene, and reads the hits back as a compute pass would see them.
/* global GPUBufferUsage */
import { GpuScene } from '#renderer/gpu-scene/gpu-scene.js';
import { readBuffer } from '#renderer/rays/ray-buffers.js';
import { RayScene } from '#renderer/rays/ray-scene.js';
import { RAY_CODE } from '#renderer/rays/ray.js';
import { loadScene } from './evaluator.js';
import { loadContext } from './gltf.js';

const VECTORS = ['transmittance', 'faceNormal', 'normal', 'baseColor', 'emission', 'absorption'];
const NUMBERS =
  'found distance instance triangle front unlit metallic roughness ior specular clearcoat dispersion transmission solid'.split(
    ' ',
  );
const VALUES = [
  ...NUMBERS.map((name) => `f32(hit.${name})`),
  ...VECTORS.flatMap((name) => [...'xyz'].map((axis) => `hit.${name}.${axis}`)),
  ...[...'xyz'].map((axis) => `leaving.${axis}`),
];
const READ_HITS = `@bind(pass) var<storage> rays: array<Ray>;
@bind(pass) var<storage, read_write> results: array<array<f32, ${VALUES.length}>>;
@compute @workgroup_size(64) fn computeMain(@builtin(global_invocation_id) id: vec3u) {
  if (id.x >= arrayLength(&results)) { return; }
  let hit = hitAt(id.x);
  let leaving = offSurface(rays[id.x].origin, rays[id.x].origin + rays[id.x].direction * hit.distance, hit.faceNormal);
  results[id.x] = array(${VALUES.join()});
}`;

/** Rays are `{origin, direction, reach, flags}`. */
export function rayBuffer(gpu, rays) {
  const floats = new Float32Array(rays.length * 8);
  const words = new Uint32Array(floats.buffer);
  rays.forEach(({ origin, direction, reach = 1e30, flags = 0 }, index) => {
    floats.set([...origin, reach, ...direction], index * 8);
    words[index * 8 + 7] = flags;
  });
  return gpu.buffer(floats, GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC);
}

/** A hit has the fields of `Hit`, with booleans as 0 and 1, and `leaving`: the origin of a ray that goes on from it. */
export async function tracedScene(gpu, document, { files = {}, traversal, context = loadContext(files) } = {}) {
  const evaluated = await loadScene(document, files);
  const surfaces = new GpuScene(gpu, context);
  const rayScene = new RayScene(gpu, context, traversal);
  const update = async () => {
    await surfaces.update(evaluated.scene, evaluated.cameras);
    await rayScene.update(surfaces);
  };
  await update();

  async function trace(rays, spread = 0) {
    const buffer = rayBuffer(gpu, rays);
    const hits = await rayScene.trace(buffer, rays.length, { spread });
    const values = new Float32Array(rays.length * VALUES.length);
    const results = gpu.buffer(values, GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC);
    const program = gpu.programs.get('read hits', (shader) => {
      for (const feature of [RAY_CODE, hits]) feature.addTo(shader.include(READ_HITS));
    });
    const pass = gpu.encoder.beginComputePass();
    pass.setPipeline(program.computePipeline());
    program.bind(pass, { ...hits.resources, rays: buffer, results });
    pass.dispatchWorkgroups(Math.ceil(rays.length / 64));
    pass.end();
    await readBuffer(gpu, context.cache, results, new Uint8Array(values.buffer));
    for (const each of [buffer, results]) each.destroy();
    return rays.map((_, index) => {
      let at = index * VALUES.length;
      const hit = {};
      for (const name of NUMBERS) hit[name] = values[at++];
      for (const name of [...VECTORS, 'leaving']) hit[name] = [values[at++], values[at++], values[at++]];
      return hit;
    });
  }
  const seek = (time) => (evaluated.at(time), update());
  return { evaluated, surfaces, rayScene, trace, seek, destroy: () => (rayScene.destroy(), surfaces.destroy()) };
}
