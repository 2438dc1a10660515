// The OpenAPI document against what the service really sends, and against a generator of clients.
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import Ajv from 'ajv/dist/2020.js';
import t from 'tap';
import { runCommand } from '../../support/command.js';
import { boxGlb } from '../../support/gltf.js';
import { scratchFolder } from '../../support/scratch.js';
import { BALL, eventually, mockServer, serve } from '../../support/service.js';

const here = (name) => fileURLToPath(new URL(name, import.meta.url));
const modules = here('../../../node_modules');

const receiver = await mockServer(t, (_request, response) => response.end());
const api = await serve(t, { allowHosts: receiver.host });
const document = (await api.get('/openapi.json')).json;
const model = (await api.post('/v1/assets', boxGlb())).json.id;

t.test('a client that openapi-typescript generates with its defaults compiles and works', async (t) => {
  const client = fs.readFileSync(here('client.ts'), 'utf8');
  const cwd = scratchFolder(t, { 'package.json': { type: 'module' }, 'openapi.json': document, 'client.ts': client });
  fs.symlinkSync(modules, path.join(cwd, 'node_modules'));
  const run = (bin, ...args) => runCommand(args, { bin: path.join(modules, bin), cwd });
  t.has(await run('openapi-typescript/bin/cli.js', 'openapi.json', '-o', 'api.ts'), { code: 0, stderr: '' });
  const flags = ['--strict', '--module', 'nodenext', '--skipLibCheck'];
  t.has(await run('typescript/bin/tsc', ...flags, 'client.ts'), { code: 0, stdout: '' });

  const { useApi } = await import(pathToFileURL(path.join(cwd, 'client.js')));
  t.same(await useApi(api.url, model), {
    state: 'succeeded',
    size: [200, 20],
    isWhole: true,
    hasLens: true,
    succeeded: 1,
    triangles: 12,
    code: 'invalid-job',
  });
});

t.test('what the service sends fits its schema, with no field left undescribed', async (t) => {
  const closed = (_key, node) => (node?.required && node.properties ? { additionalProperties: false, ...node } : node);
  const { components } = JSON.parse(JSON.stringify(document), closed);
  const ajv = new Ajv({ strict: false, validateFormats: false }).addSchema({ $id: 'api', components });
  function fits(name, value) {
    const validate = ajv.getSchema(`api#/components/schemas/${name}`);
    t.same(validate(value) || validate.errors, true, name);
  }

  const webhook = receiver.url;
  const jobs = [
    { ...BALL, webhook, passes: ['depth', 'objectId'], camera: { fStop: 2 }, views: [{}, { azimuth: 9 }] },
    { ...BALL, turntable: 2, materials: { unused: {} }, owner: 'me' },
    { model: 'nowhere.glb' },
  ];
  for (const job of jobs) fits('Job', job);
  const { id, jobs: records } = (await api.post('/v1/batches', { jobs, webhook })).json;
  for await (const event of api.events(records[1].id)) fits('JobEvent', event);
  const batch = (await api.get(`/v1/batches/${id}`, { prefer: 'wait=200' })).json;
  t.same(
    batch.jobs.map(({ state, name }) => [state, name]),
    [
      ['succeeded', 'sphere'],
      ['succeeded', 'sphere'],
      ['failed', undefined],
    ],
  );
  fits('BatchRecord', batch);

  await eventually(() => receiver.requests.length === 2);
  for (const message of receiver.requests.map(({ body }) => JSON.parse(body)))
    fits(message.type.startsWith('job.') ? 'JobWebhook' : 'BatchWebhook', message);
  fits('Inspection', (await api.post('/v1/inspect', { model })).json);
  fits('Problem', (await api.post('/v1/jobs', { widht: 1 })).json);
});
