// The shapes that the OpenAPI document describes.
import { JOB_STATES } from '../../jobs/records/record-types.js';
import { jobJsonSchema } from '../../renderer/document/json-schema.js';
import { scalarFields } from '../../renderer/document/scalar-fields.js';

type Schema = Record<string, unknown>;

const typed =
  (type: string | string[]) =>
  (description?: string, more: Schema = {}): Schema => ({ type, ...(description && { description }), ...more });
export const [text, whole, number, nullableText] = [
  typed('string'),
  typed('integer'),
  typed('number'),
  typed(['string', 'null']),
];
export const object = (properties: Record<string, Schema>, more: Schema = {}): Schema => ({
  type: 'object',
  properties,
  ...more,
});
export const list = (items: Schema, description?: string): Schema => ({ type: 'array', items, description });
export const ref = (name: string): Schema => ({ $ref: `${name}#` });

const binary = { type: 'string', format: 'binary' };
const state = text(undefined, { enum: JOB_STATES });
const cause = { code: text('Stable, for programs.'), message: text('For people.') };
const pointer = text('JSON pointer to the job field at fault.');

export const SHARED_SCHEMAS: Schema[] = [
  { ...jobJsonSchema, $id: 'Job' },
  object(
    {
      id: text(),
      state,
      progress: object({
        stage: text(undefined, { enum: ['queued', 'fetching', 'loading', 'rendering', 'encoding', 'done'] }),
        fraction: number('From 0 to 1.'),
        frame: whole(),
        sample: whole(),
        framesDone: whole(),
        frameCount: whole(),
      }),
      outputs: list(
        object({
          name: text(),
          url: text(),
          contentType: text(),
          bytes: whole('The size of the file.'),
          width: whole(),
          height: whole(),
          kind: text('"color", or the name of a pass or atlas.'),
          frame: whole(),
          view: whole(),
          layer: text(),
          camera: { type: 'object', description: 'The camera that took it.' },
        }),
        'The main picture comes first.',
      ),
      warnings: list(object(cause), 'What was left out or degraded.'),
      error: object({ ...cause, pointer }, { type: ['object', 'null'] }),
      timings: { type: 'object', additionalProperties: number(), description: 'Milliseconds by stage.' },
      stats: object({ adapter: {}, pipelinesCompiled: whole(), shadowedLights: whole() }),
      owner: text(),
      supersededBy: text('The id of the newer job.'),
      batch: text(),
      attempts: whole(),
      createdAt: text(),
      startedAt: nullableText(),
      finishedAt: nullableText(),
    },
    { $id: 'JobRecord' },
  ),
  object(
    {
      id: text(),
      state: text('"failed" once all its jobs have ended and one has failed.', {
        enum: JOB_STATES.filter((one) => one !== 'superseded'),
      }),
      total: whole(),
      counts: object(Object.fromEntries(JOB_STATES.map((one) => [one, whole()]))),
      archive: text('The URL of the zip.'),
      createdAt: text(),
      finishedAt: nullableText(),
      jobs: list(ref('JobRecord'), 'In the order in which they were given.'),
      next: nullableText('The URL of the next page of jobs.'),
    },
    { $id: 'BatchRecord' },
  ),
  object(
    {
      type: text(),
      title: text(),
      status: whole(),
      code: cause.code,
      detail: cause.message,
      pointer,
      job: text("The job's id."),
    },
    { $id: 'Problem' },
  ),
];

const content = (schemas: Record<string, Schema>): Schema => ({
  content: Object.fromEntries(Object.entries(schemas).map(([type, schema]) => [type, { schema }])),
});

export const answer = (description: string, schema: Schema): Schema => ({
  description,
  ...content({ 'application/json': schema }),
});
export const file = (description: string, ...types: string[]): Schema => ({
  description,
  ...content(Object.fromEntries(types.map((type) => [type, binary]))),
});
export const image = (description: string): Schema =>
  file(description, 'image/png', 'image/jpeg', 'image/webp', 'image/x-exr');
export const problem = { description: 'What went wrong.', ...content({ 'application/problem+json': ref('Problem') }) };

export const idParameter = object({ id: text() });
export const preferHeader = { Prefer: text('"wait=N" holds the answer until the end, or for N seconds.') };
export const idempotencyHeader = { 'Idempotency-Key': text('A repeat within a day gets the first result.') };

const form = (part: string): Schema => object({ [part]: text('JSON.') }, { additionalProperties: binary });

export const jobRequest = {
  querystring: object(Object.fromEntries(scalarFields.map(({ name, schema }) => [name, text(schema.description)]))),
  body: content({
    'application/octet-stream': binary,
    'application/json': ref('Job'),
    'multipart/form-data': form('job'),
  }),
};
export const batchBody = content({
  'application/json': object({ defaults: ref('Job'), jobs: list(ref('Job')), webhook: text() }, { required: ['jobs'] }),
  'multipart/form-data': form('batch'),
});
export const fileBody = content({ 'application/octet-stream': binary });

/** For routes that stream their body, and whose parser gives better messages than a validator would. */
export const checkedByHandler = { validatorCompiler: () => () => true };
