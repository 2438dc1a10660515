// The two promises to users of release 0.1.0: what it stored still opens, and nothing that it named is gone.
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { unzipSync } from 'fflate';
import { Redis } from 'ioredis';
import t from 'tap';
import { FORMAT } from '#jobs/service/format.js';
import { jobJsonSchema } from '#renderer/document/json-schema.js';
import { readImage } from '../support/images.js';
import { newFolder, redisSocket, removeFolder, serve } from '../support/service.js';
import { publicNames } from './public-names.js';

const FOR_EVER = 1e12;
const recorded = unzipSync(fs.readFileSync(new URL('0.1.0.zip', import.meta.url)));
const readJson = (name) => JSON.parse(Buffer.from(recorded[name]));
const answers = readJson('answers.json');

const data = newFolder();
for (const [name, bytes] of Object.entries(recorded).filter(([name]) => name.startsWith('data/'))) {
  const file = path.join(data, name.slice('data/'.length));
  fs.mkdirSync(path.dirname(file), { recursive: true, mode: 0o700 });
  fs.writeFileSync(file, bytes);
}
t.setTimeout(600_000);
const api = await serve(t, { data, chunkFrames: 2, keepResultsSeconds: FOR_EVER, keepAssetsSeconds: FOR_EVER });
t.teardown(() => api.close().then(() => removeFolder(data)));

t.test('finished jobs, batches, outputs and assets are as the release gave them', async (t) => {
  for (const job of answers.jobs) t.hasStrict(await api.read(job.id), job);
  t.hasStrict((await api.get(`/v1/batches/${answers.batch.id}`)).json, answers.batch);
  for (const [url, content] of Object.entries(answers.outputs)) {
    t.equal((await api.get(url)).bytes.toString('base64'), content, url);
  }
  t.strictSame((await api.get(`/v1/assets/${answers.asset.id}`)).json, answers.asset);
  t.equal((await api.get('/v1/webhooks/secret')).json.secret, answers.secret);
});

t.test('the jobs that it left queued or half done are rendered', async (t) => {
  const batch = (await api.get(`/v1/batches/${answers.queued.batch}`, { prefer: 'wait=200' })).json;
  const jobs = [...(await Promise.all([answers.begun, ...answers.queued.ids].map(api.ended))), ...batch.jobs];
  t.strictSame(
    jobs.map(({ state, error, warnings, outputs }) => [error ?? state, warnings, outputs.length]),
    [6, 1, 1, 1, 1, 2].map((count) => ['succeeded', [], count]),
  );
  for (const job of jobs) {
    const image = await readImage(await api.output(job, job.outputs.length - 1));
    t.strictSame([image.width, image.height, image.pixel(8, 6)[3] > 0], [16, 12, true]);
  }
});

t.test('the folder and its Redis are marked with the present format', async (t) => {
  const redis = new Redis(redisSocket(data));
  t.teardown(() => redis.disconnect());
  t.equal(readJson('data/firstlight.json').format, 1);
  t.equal(JSON.parse(fs.readFileSync(path.join(data, 'firstlight.json'))).format, FORMAT);
  t.equal(await redis.get('firstlight:format'), String(FORMAT));
});

t.test('no flag, route, metric or export is gone', async (t) => {
  const released = fs.readFileSync(new URL('0.1.0.names.txt', import.meta.url), 'utf8').trim();
  const present = new Set(await publicNames(fileURLToPath(new URL('../..', import.meta.url)), api));
  t.strictSame(
    released.split(/\r?\n/).filter((name) => !present.has(name)),
    [],
  );
});

const optionsOf = (schema) => schema.anyOf?.flatMap(optionsOf) ?? [schema];
const wordsOf = (schema) => ('const' in schema ? [schema.const] : schema.enum);

/** What the schema `old` allowed or filled in and `now` does not, each with its place. */
function losses(old, now, place) {
  if (now === undefined) return [`${place} is gone`];
  const changed = 'default' in old && JSON.stringify(old.default) !== JSON.stringify(now.default);
  const own = optionsOf(old).flatMap((option) => {
    const [fewest] = optionsOf(now)
      .filter(({ type }) => type === option.type || (type === 'number' && option.type === 'integer'))
      .map((candidate) => lossesOfOption(option, candidate, place))
      .sort((a, b) => a.length - b.length);
    return fewest ?? `${place} takes no ${option.type}`;
  });
  return changed ? [`${place} has another default`, ...own] : own;
}

function lossesOfOption(old, now, place) {
  const isTighter = (bound, sign) => now[bound] !== undefined && !(sign * (old[bound] - now[bound]) >= 0);
  const found = [
    ...['minimum', 'exclusiveMinimum', 'minItems', 'minLength'].filter((bound) => isTighter(bound, 1)),
    ...['maximum', 'exclusiveMaximum', 'maxItems', 'maxLength'].filter((bound) => isTighter(bound, -1)),
    ...(wordsOf(now) ? (wordsOf(old) ?? ['other words']).filter((word) => !wordsOf(now).includes(word)) : []),
    ...(now.required ?? []).filter((key) => !old.required?.includes(key)),
  ].map((what) => `${place}: ${what}`);
  const children = Object.entries(old.properties ?? {}).map(([key, child]) => [key, child, now.properties?.[key]]);
  [old.items ?? []].flat().forEach((item, i) => children.push([i, item, [now.items].flat()[i]]));
  if (typeof old.additionalProperties === 'object') {
    children.push(['*', old.additionalProperties, now.additionalProperties]);
  }
  return [...found, ...children.flatMap(([key, before, after]) => losses(before, after, `${place}/${key}`))];
}

t.test('every field takes the values that it took, and keeps its default', async (t) => {
  const released = readJson('job.schema.json');
  t.strictSame(losses(released, jobJsonSchema, ''), []);

  const broken = structuredClone(released);
  delete broken.properties.lights.items.properties.range;
  broken.properties.format.enum.pop();
  broken.properties.width.default = 800;
  broken.properties.samples.maximum = 64;
  t.equal(losses(released, broken, '').length, 4, 'the comparison sees such changes');
});
