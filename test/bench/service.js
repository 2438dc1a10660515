import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { serveCommand } from '../support/command.js';

const running = new Set();

export const closeServices = () => Promise.all([...running].map((service) => service.close()));

/** A real `firstlight serve` with its own data folder, and the calls that the benchmark makes to it. */
export async function startService() {
  const data = fs.mkdtempSync(path.join(os.tmpdir(), 'firstlight-bench-'));
  const { url, pid, stop } = await serveCommand(['--data', data]);

  async function post(route, body, headers) {
    const response = await fetch(url + route, { method: 'POST', body, headers });
    if (!response.ok) throw new Error(`${route}: ${await response.text()}`);
    return response;
  }

  function bodyOf(job, model) {
    if (!model) return new Blob([JSON.stringify(job)], { type: 'application/json' });
    const form = new FormData();
    form.set('job', JSON.stringify({ ...job, model: 'model.glb' }));
    form.set('model.glb', new Blob([model]), 'model.glb');
    return form;
  }

  const service = {
    pid,
    upload: async (bytes) => (await (await post('/v1/assets', bytes)).json()).id,
    /** From the model's bytes to the picture's. */
    render: async (job, model) => Buffer.from(await (await post('/v1/render', bodyOf(job, model))).arrayBuffer()),
    /** Runs a job to its end and returns its record. */
    async run(job, model) {
      let record = await (await post('/v1/jobs', bodyOf(job, model), { prefer: 'wait=60' })).json();
      while (record.state === 'queued' || record.state === 'running') {
        record = await (await fetch(`${url}/v1/jobs/${record.id}`, { headers: { prefer: 'wait=60' } })).json();
      }
      if (record.state !== 'succeeded') throw new Error(`The job ${record.state}: ${JSON.stringify(record.error)}`);
      return record;
    },
    async close() {
      await stop();
      fs.rmSync(data, { recursive: true, force: true });
      running.delete(service);
    },
  };
  running.add(service);
  return service;
}

/** Runs `work` on a service of its own, so that peak memory is this work's alone. */
export async function withFreshService(work) {
  const service = await startService();
  try {
    return await work(service);
  } finally {
    await service.close();
  }
}
