// A backend's code, written against the types that openapi-typescript generates. The test compiles it and runs it.
import createClient from 'openapi-fetch';
import type { components, paths, webhooks } from './api.js';

type Schemas = components['schemas'];

export async function useApi(baseUrl: string, model: string): Promise<object> {
  const client = createClient<paths>({ baseUrl });
  const header = { Prefer: 'wait=200' };

  const { data: job } = await client.POST('/v1/jobs', {
    body: { model, width: 200 },
    params: { header, query: { height: 20 } },
  });
  if (!job) throw new Error('The job was refused.');
  const [picture] = job.outputs;
  const focalLength: number | undefined = picture.camera?.K[0][0];
  const state: string = job.state;
  const { data: file } = await client.GET('/v1/jobs/{id}/outputs/{name}', {
    params: { path: { id: job.id, name: picture.name } },
    parseAs: 'arrayBuffer',
  });

  const { data: batch } = await client.POST('/v1/batches', {
    params: { header },
    body: {
      defaults: { size: 16, camera: { position: [0, 1, 3] }, lights: [{ type: 'sun' }] },
      jobs: [{ objects: [{ shape: 'box', material: 'red' }], materials: { red: { baseColor: '#c83c28' } } }],
    },
  });
  const { data: inspection } = await client.POST('/v1/inspect', { body: { model } });
  const { error } = await client.POST('/v1/render', { body: { model, width: -1 } });

  return {
    state,
    size: [picture.width, picture.height],
    isWhole: file?.byteLength === picture.bytes,
    hasLens: focalLength !== undefined && focalLength > 0,
    succeeded: batch?.counts.succeeded,
    triangles: inspection?.triangles,
    code: error?.code,
  };
}

// @ts-expect-error The types know which formats there are.
export const wrong: Schemas['Job'] = { format: 'bmp' };

export const fractionOf = ({ event, data }: Schemas['JobEvent']): number =>
  event === 'preview' ? 0 : data.progress.fraction;

type Message = webhooks['job']['post']['requestBody']['content']['application/json'];
export const pictureOf = ({ type, data }: Message): string | false => type === 'job.succeeded' && data.outputs[0].url;
