// The headline: many different models at 1024², with no options, one after another.
import fs from 'node:fs';
import path from 'node:path';
import { memoryFiles } from '#renderer/files/sources.js';
import { parseJob } from '#renderer/validate/parse-job.js';
import { cpuMilliseconds, seconds, timed, times, whileStopped } from './measure.js';
import { packModel } from './packed-model.js';
import { startThree } from './peers/three.js';
import { startService } from './service.js';

const PASSES = [
  { name: 'first pass, every cache empty', factor: 2.5 },
  { name: 'second pass, other bytes', factor: 2 },
];

/** Gives each model to each contender in turn. A model that one of them fails on is left out for all. */
async function pass(models, contenders) {
  const rows = [];
  for (const { name, bytes } of models) {
    const row = { name, wall: [], cpu: [] };
    try {
      for (const { pid, render, stopped } of contenders) {
        const [model, before] = [bytes(), cpuMilliseconds(pid)];
        const turn = () => timed(() => render(model));
        row.wall.push(await (stopped ? whileStopped(stopped, turn) : turn()));
        row.cpu.push(cpuMilliseconds(pid) - before);
      }
      rows.push(row);
    } catch (error) {
      console.error(`${name} is left out: ${error.message.split('\n')[0]}`);
    }
  }
  return rows;
}

const total = (rows, kind, contender) => rows.reduce((sum, row) => sum + row[kind][contender], 0);
const spent = (rows, contender) =>
  `${seconds(total(rows, 'wall', contender))} (${seconds(total(rows, 'cpu', contender))} of processor time)`;

const packAll = (bench) =>
  bench.models().map((file) => ({ name: path.relative(bench.shared, file), bytes: packModel(file) }));

async function catalogue(bench) {
  const models = packAll(bench);
  let service, three;
  const start = await timed(async () => (service = await startService({ env: bench.emptyShaderCache() })));
  try {
    // A new service compiles shaders in the background, which must not happen in time that is not counted as its own.
    three = await whileStopped(service.pid, () => startThree(bench.emptyShaderCache()));
    const contenders = [
      { pid: service.pid, render: (model) => service.render({}, model) },
      {
        pid: three.pid,
        render: (model) => three.render({ job: { width: 1024, height: 1024 } }, model),
        stopped: service.pid,
      },
    ];
    const lines = [{ measured: `the service is ready after ${seconds(start)}, which is not counted` }];
    for (const [index, { name, factor }] of PASSES.entries()) {
      const rows = await pass(models, contenders);
      if (bench.details) fs.writeFileSync(`${bench.details}/catalogue-${index + 1}.json`, JSON.stringify(rows));
      const ratio = total(rows, 'wall', 1) / total(rows, 'wall', 0);
      lines.push({
        measured: `${rows.length} models, ${name}: ${spent(rows, 0)}; three.js ${spent(rows, 1)}`,
        result: `${times(ratio)} as fast`,
        target: `at least ${factor}×`,
        met: ratio >= factor,
      });
    }
    return lines;
  } finally {
    await Promise.all([service.close(), three?.close()]);
  }
}

/** The catalogue as one batch, in which a job is decoded while the one before it is drawn. */
async function batch(bench) {
  const [service, models] = [await bench.service(), packAll(bench)];
  let wall, cpu, counts;
  // The first round compiles the shaders.
  for (let round = 0; round < 2; round++) {
    const jobs = [];
    for (const { bytes } of models) jobs.push({ model: await service.upload(bytes()) });
    const before = cpuMilliseconds(service.pid);
    wall = await timed(async () => ({ counts } = await service.batch(jobs)));
    cpu = cpuMilliseconds(service.pid) - before;
  }
  return {
    measured: `${counts.succeeded} models in one batch: ${seconds(wall)} (${seconds(cpu)} of processor time)`,
    result: `${(cpu / wall).toFixed(2)} cores busy`,
  };
}

function makeUnlit(json) {
  json.extensionsUsed = [...new Set([...(json.extensionsUsed ?? []), 'KHR_materials_unlit'])];
  const plain = (json.materials ??= []).push({}) - 1;
  for (const { primitives } of json.meshes ?? []) for (const primitive of primitives) primitive.material ??= plain;
  for (const material of json.materials) material.extensions = { KHR_materials_unlit: {} };
}

/** What no renderer on this driver can leave out: decoding, one textured draw with no light or anti-aliasing, a PNG. */
async function limit(bench) {
  const models = packAll(bench);
  const renderer = await (await import('#renderer/renderer.js')).createRenderer();
  const job = await parseJob({ model: 'model.glb', quality: 'draft', world: { color: [0, 0, 0] }, exposure: 0 });
  const render = (model) => renderer.render(job, memoryFiles({ 'model.glb': model }), { output() {} });
  const unlit = models.map(({ name, bytes }) => ({ name, bytes: () => bytes(makeUnlit) }));
  try {
    await pass(unlit, [{ pid: process.pid, render }]);
    const rows = await pass(unlit, [{ pid: process.pid, render }]);
    return { measured: `${rows.length} models decoded, drawn once unlit and written as PNG: ${spent(rows, 0)}` };
  } finally {
    await renderer.destroy();
  }
}

export const catalogueRows = { catalogue, limit, batch };
