// The requests and answers that routes share. `openapi/components.ts` has the named schemas that they refer to.
import { jobQuery } from '../openapi/job-schemas.js';
import { list, object, ref, text, whole, type Schema } from '../openapi/shapes.js';

export * from '../openapi/shapes.js';

const binary = { type: 'string', format: 'binary' };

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
const OUTPUT_TYPES = ['image/png', 'image/jpeg', 'image/webp', 'image/x-exr', 'video/mp4', 'video/webm'];
export const image = (description: string): Schema => file(description, ...OUTPUT_TYPES);
export const rendered = {
  ...file('The main picture, or a zip of every output.', ...OUTPUT_TYPES, 'application/zip'),
  headers: {
    Location: text("The URL of the job's record."),
    'Firstlight-Job': text("The job's id."),
    'Firstlight-Outputs': whole('How many outputs the job has.'),
    'Firstlight-Warnings': text('The codes of its warnings, if it has any, with commas between them.'),
    'Server-Timing': text('Milliseconds by stage.'),
  },
};
export const jobEvents = { description: 'The events.', ...content({ 'text/event-stream': ref('JobEvent') }) };
export const problem = { description: 'What went wrong.', ...content({ 'application/problem+json': ref('Problem') }) };

export const idParameter = object({ id: text() });
export const preferHeader = { Prefer: text('"wait=N" holds the answer until the end, or for N seconds.') };
export const idempotencyHeader = { 'Idempotency-Key': text('A repeat within a day gets the first result.') };

const form = (part: string): Schema => object({ [part]: text('JSON.') }, { additionalProperties: binary });

export const jobRequest = {
  querystring: jobQuery,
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
