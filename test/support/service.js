// A real service, with real Redis, and a small client for it.
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import os from 'node:os';
import path from 'node:path';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { resolveSettings } from '#server/settings.js';
import { startServer } from '#server/start.js';

/** A job that renders in a few milliseconds. */
export const BALL = { objects: [{ shape: 'sphere' }], width: 24, height: 16 };
/** A job that renders until it is stopped. */
export const ENDLESS = { ...BALL, width: 512, height: 512, quality: 'high', samples: 4096 };

export const newFolder = () => fs.mkdtempSync(path.join(os.tmpdir(), 'firstlight-'));
export const removeFolder = (folder) => fs.rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
export const redisSocket = (data) => path.join(data, 'redis', 'redis.sock');

/** Asks until the answer is truthy. The limit only keeps a broken test from hanging. */
export async function eventually(ask, what = String(ask)) {
  for (const deadline = Date.now() + 120_000; Date.now() < deadline; await sleep(25)) {
    const answer = await ask();
    if (answer) return answer;
  }
  throw new Error(`This never happened: ${what}`);
}

export function formOf(parts) {
  const form = new FormData();
  for (const [name, value] of Object.entries(parts)) {
    if (value instanceof Uint8Array) form.append('files', new Blob([value]), name);
    else form.append(name, JSON.stringify(value));
  }
  return form;
}

export function clientOf(url, commonHeaders = {}) {
  /** Plain objects are sent as JSON. Answers `{status, headers, bytes, json}`. */
  async function send(method, route, body, headers, signal) {
    const isJson = body?.constructor === Object;
    const response = await fetch(url + route, {
      method,
      body: isJson ? JSON.stringify(body) : body,
      headers: { ...commonHeaders, ...(isJson && { 'content-type': 'application/json' }), ...headers },
      signal,
      duplex: 'half',
    });
    const bytes = Buffer.from(await response.arrayBuffer());
    const json = bytes.length > 0 && /json/.test(response.headers.get('content-type')) ? JSON.parse(bytes) : undefined;
    return { status: response.status, headers: Object.fromEntries(response.headers), bytes, json };
  }

  const api = {
    url,
    get: (route, headers) => send('GET', route, undefined, headers),
    post: (route, body, headers, signal) => send('POST', route, body, headers, signal),
    delete: (route) => send('DELETE', route),
    async submit(job) {
      const { status, json } = await api.post('/v1/jobs', job);
      if (status !== 202) throw new Error(`The job was refused: ${JSON.stringify(json)}`);
      return json.id;
    },
    read: async (id) => (await api.get(`/v1/jobs/${id}`)).json,
    cancel: async (id) => (await api.delete(`/v1/jobs/${id}`)).json,
    ended: async (id) => (await api.get(`/v1/jobs/${id}`, { prefer: 'wait=200' })).json,
    run: async (job) => api.ended(await api.submit(job)),
    running: (id) => eventually(async () => (await api.read(id)).state === 'running', `job ${id} runs`),
    output: async (record, place = 0) => (await api.get(record.outputs[place].url)).bytes,
    async *events(id) {
      const response = await fetch(`${url}/v1/jobs/${id}/events`, { headers: commonHeaders });
      let text = '';
      for await (const chunk of response.body.pipeThrough(new TextDecoderStream())) {
        const messages = (text + chunk).split('\n\n');
        text = messages.pop();
        for (const [, event, data] of messages.map((one) => /^event: (.*)\ndata: (.*)$/.exec(one) ?? [])) {
          if (event) yield { event, data: JSON.parse(data) };
        }
      }
    },
  };
  return api;
}

/** A service in this process, closed when the test ends. Unless `data` is given, it has a folder of its own. */
export async function serve(t, given = {}) {
  const data = given.data ?? newFolder();
  const service = await startServer(resolveSettings({ port: 0, logLevel: 'silent', ...given, data }, {}));
  t.teardown(async () => {
    await service.close();
    if (!given.data) removeFolder(data);
  });
  const headers = given.token ? { authorization: `Bearer ${given.token}` } : {};
  return { ...clientOf(service.url, headers), data, close: service.close };
}

/** An HTTP server on loopback. `requests` lists what it was sent, and `answer(request, response)` replies. */
export async function mockServer(t, answer) {
  const requests = [];
  const server = http.createServer(async (request, response) => {
    const { method, url, headers } = request;
    const seen = { method, url, headers, body: String(await buffer(request)) };
    requests.push(seen);
    answer(seen, response);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  t.teardown(() => server.close().closeAllConnections());
  const { port } = server.address();
  return { url: `http://127.0.0.1:${port}`, host: `127.0.0.1:${port}`, port, requests };
}
