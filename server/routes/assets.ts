import type { FastifyInstance, FastifyRequest } from 'fastify';
import { assetId, hashOfAssetId } from '../../jobs/storage/assets.js';
import type { ApiContext } from '../api-context.js';
import { bodyChunks, peek } from '../http/body-stream.js';
import { HttpProblem } from '../http/problems.js';
import { answer, checkedByHandler, fileBody, idParameter, problem, record, text, whole } from '../http/schemas.js';
import { checkDeclaredSize, readForm } from '../http/uploads.js';
import type { ById } from './find-records.js';

const tags = ['Assets'];
const asset = answer('The asset.', record({ id: text('"asset:" and the SHA-256 of the content.'), bytes: whole() }));

const create = {
  operationId: 'createAsset',
  tags,
  summary: 'Store a file by its content',
  description: 'Any job can then name it by its id.',
  body: fileBody,
  response: { 201: asset, default: problem },
};
const read = {
  operationId: 'getAsset',
  tags,
  summary: 'Ask whether a file is stored',
  description: 'Asking counts as a use, so a file that is there stays for the job that is about to name it.',
  params: idParameter,
  response: { 200: asset, default: problem },
};

async function store(request: FastifyRequest, context: ApiContext): Promise<string> {
  if (request.isMultipart()) {
    const [hash, ...others] = (await readForm(request, context)).hashes;
    if (hash === undefined || others.length > 0) throw new HttpProblem('invalid-request', 'An asset is one file.');
    return hash;
  }
  checkDeclaredSize(request, context.settings.renderer.limits.fileBytes, 'fileBytes');
  const { head, all } = await peek(bodyChunks(request.raw), 1);
  if (head.length === 0) throw new HttpProblem('invalid-request', 'The body is empty. Send the file as the body.');
  return (await context.backend.assets.put(all, 'the file')).hash;
}

export function assetRoutes(app: FastifyInstance, context: ApiContext): void {
  const { assets } = context.backend;

  app.post('/v1/assets', { schema: create, ...checkedByHandler }, async (request, reply) => {
    const hash = await store(request, context);
    const [bytes] = await Promise.all([assets.size(hash), assets.sync([hash])]);
    reply.status(201).header('location', `/v1/assets/${assetId(hash)}`);
    return { id: assetId(hash), bytes };
  });

  app.get<ById>('/v1/assets/:id', { schema: read }, async ({ params: { id } }) => {
    const hash = hashOfAssetId(id) ?? hashOfAssetId(assetId(id));
    const bytes = hash && (await assets.size(hash)) !== undefined ? await assets.touch(hash) : undefined;
    if (bytes === undefined) throw new HttpProblem('not-found', `There is no asset "${id}". It may have expired.`);
    return { id: assetId(hash!), bytes };
  });
}
