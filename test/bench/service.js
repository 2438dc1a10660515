import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import os from 'node:os';
import path from 'node:path';
import { serveCommand } from '../support/command.js';

const running = new Set();

export const closeServices = () => Promise.all([...running].map((service) => service.close()));

/** A real `firstlight serve` with its own data folder, and the calls that the benchmark makes to it. */
export async function startService({ flags = [], env } = {}) {
  const data = fs.mkdtempSync(path.join(os.tmpdir(), 'firstlight-bench-'));
  const { url, pid, stop } = await serveCommand(['--data', data, ...flags], { env });

  async function post(route, body, headers) {
    const outgoing = http.request(url + route, { method: 'POST', headers });
    for (const part of [body].flat()) outgoing.write(part);
    const [response] = await once(outgoing.end(), 'response');
    const bytes = Buffer.concat(await response.toArray());
    if (response.statusCode >= 300) throw new Error(`${route}: ${bytes}`);
    return bytes;
  }

  /** Whole, as curl would send it: fetch streams a FormData in small pieces, on the cores that the service needs. */
  function request(job, model) {
    if (!model) return [JSON.stringify(job), { 'content-type': 'application/json' }];
    const boundary = randomUUID();
    const head = (fields) => `--${boundary}\r\nContent-Disposition: form-data; ${fields}\r\n\r\n`;
    const text = `${head('name="job"')}${JSON.stringify({ ...job, model: 'model.glb' })}\r\n`;
    const parts = [text + head('name="model.glb"; filename="model.glb"'), model, `\r\n--${boundary}--\r\n`];
    return [parts, { 'content-type': `multipart/form-data; boundary=${boundary}` }];
  }

  const service = {
    pid,
    url,
    upload: async (bytes) => JSON.parse(await post('/v1/assets', bytes)).id,
    /** From the model's bytes to the picture's. */
    render: (job, model) => post('/v1/render', ...request(job, model)),
    /** Runs a job to its end and returns its record. */
    async run(job, model) {
      const [body, headers] = request(job, model);
      let record = JSON.parse(await post('/v1/jobs', body, { ...headers, prefer: 'wait=60' }));
      while (record.state === 'queued' || record.state === 'running') {
        record = await (await fetch(`${url}/v1/jobs/${record.id}`, { headers: { prefer: 'wait=60' } })).json();
      }
      if (record.state !== 'succeeded') throw new Error(`The job ${record.state}: ${JSON.stringify(record.error)}`);
      return record;
    },
    /** Runs jobs whose files are assets, and returns when all have ended. */
    async batch(jobs) {
      const headers = { 'content-type': 'application/json', prefer: 'wait=3600' };
      return JSON.parse(await post('/v1/batches', JSON.stringify({ jobs }), headers));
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
export async function withFreshService(work, options) {
  const service = await startService(options);
  try {
    return await work(service);
  } finally {
    await service.close();
  }
}
