// The named schemas of the OpenAPI document: all that the service sends.
import type { BatchRecord, JobFailure, JobProgress, JobRecord } from '../../jobs/records/record-types.js';
import { isFinal, JOB_STATES } from '../../jobs/records/record-types.js';
import type { Warning } from '../../renderer/problems.js';
import type { Annotation } from '../../renderer/render-types.js';
import type { CameraRecord } from '../../renderer/scene/camera.js';
import { inspectionSchema } from './inspection-schema.js';
import { jobSchema } from './job-schemas.js';
import {
  flag,
  list,
  nullableText,
  number,
  numbers,
  oneOf,
  optional,
  record,
  ref,
  table,
  text,
  whole,
} from './shapes.js';
import type { FieldsOf, Schema } from './shapes.js';

type Output = JobRecord['outputs'][number];

const BATCH_STATES = JOB_STATES.filter((state) => state !== 'superseded');

const code = text('Stable, for programs.');
const message = text('For people.');
const pointer = optional(text('JSON pointer to the job field at fault.'));
const time = (description?: string): Schema => text(description, { format: 'date-time' });
const timeOrNull = nullableText(undefined, { format: 'date-time' });
const perChannel: Schema = { anyOf: [number(), list(number())] };

const matrix = (size: number, description = 'A list of rows.'): Schema => ({
  ...list(numbers(size), description),
  minItems: size,
  maxItems: size,
});
const pose = (axes: string): Schema =>
  record<CameraRecord['gltf']>({ cameraFromWorld: matrix(4), worldFromCamera: matrix(4) }, axes);

const camera = record<CameraRecord>(
  {
    projection: oneOf(['perspective', 'orthographic', 'equirectangular']),
    K: matrix(3, 'The intrinsic matrix, in pixels.'),
    distortion: optional(list(number(), "OpenCV's coefficients, from k1 on.")),
    aperture: optional(number('The diameter of the lens, in metres.')),
    focusDistance: optional(number('Metres.')),
    pixelCenter: number("Where the top left pixel's centre is in K's coordinates."),
    opencv: pose('X right, Y down, Z forward.'),
    gltf: pose('X right, Y up, Z backward.'),
  },
  "The camera that took a picture, in the job's world space.",
);

const worldFromObject = matrix(4, "From the model's own coordinates to the job's world space, as a list of rows.");

const annotation = record<Annotation>(
  {
    id: whole('Its value in the instanceId pass.'),
    name: text(),
    label: text('Its class.'),
    bbox: { ...numbers(4), description: 'Of its visible pixels: x, y, width and height.' },
    area: whole('Its visible pixels.'),
    visibleFraction: number('The share of its pixels that are neither hidden nor outside the picture.'),
    worldFromObject,
    box3d: record<Annotation['box3d']>(
      { center: numbers(3), size: numbers(3), corners: list(numbers(3)) },
      "The tight box along the object's own axes, in the job's world space.",
    ),
  },
  'What a picture shows of one object.',
);

const output = record<Output>({
  name: text(),
  url: text(),
  contentType: text(),
  bytes: whole('The size of the file.'),
  width: whole(),
  height: whole(),
  kind: text('"color", or the name of a pass, an atlas or a data set format.'),
  frame: optional(whole()),
  view: optional(whole()),
  layer: optional(text()),
  variant: optional(text('With "variants": the one that it shows.')),
  imageQuality: optional(whole('With "maxBytes": the quality that fitted.')),
  camera: optional(ref('Camera')),
  coverage: optional(number('Of a colour picture: its mean alpha before any background, from 0 to 1.')),
  cropped: optional(flag('Of a colour picture: whether the subject crosses its edge.')),
  objects: optional(table(text(), 'With the objectId pass: names by id.')),
  annotations: optional(list(ref('Annotation'), 'With the instanceId pass or a data set: each object that shows.')),
  transforms: optional(
    list(
      record<NonNullable<Output['transforms']>[number]>({ name: text(), worldFromObject }),
      'Of each object with "normalize" or "onGround".',
    ),
  ),
  encoding: optional(
    record<NonNullable<Output['encoding']>>(
      { scale: perChannel, offset: perChannel },
      'For a pass in a PNG: value = offset + scale × sample.',
    ),
  ),
});

const progress = record<JobProgress>({
  stage: oneOf(['queued', 'fetching', 'loading', 'rendering', 'encoding', 'done']),
  fraction: number('From 0 to 1.'),
  frame: optional(whole()),
  sample: optional(whole()),
  framesDone: optional(whole()),
  frameCount: optional(whole()),
});

const jobRecord = record<JobRecord>({
  id: text(),
  name: optional(text("For lists: the model's file name, or a few words on what the job shows.")),
  state: oneOf(JOB_STATES),
  progress: ref('Progress'),
  outputs: list(ref('Output'), 'The main picture comes first.'),
  warnings: list(ref('Warning'), 'What was left out or degraded.'),
  error: { ...record<JobFailure>({ code, message, pointer }), type: ['object', 'null'] },
  timings: table(number(), 'Milliseconds by stage.'),
  stats: {
    ...record({ adapter: optional(text()), pipelinesCompiled: optional(whole()), shadowedLights: optional(whole()) }),
    additionalProperties: true,
  },
  owner: optional(text()),
  supersededBy: optional(text('The id of the newer job.')),
  batch: optional(text()),
  attempts: whole(),
  createdAt: time(),
  startedAt: timeOrNull,
  finishedAt: timeOrNull,
});

const batchSummary: FieldsOf<BatchRecord> = {
  id: text(),
  state: oneOf(BATCH_STATES, '"failed" once all its jobs have ended and one has failed.'),
  total: whole(),
  counts: record(Object.fromEntries(JOB_STATES.map((state) => [state, whole()]))),
  archive: text('The URL of the zip.'),
  createdAt: time(),
  finishedAt: timeOrNull,
};

const event = (name: string, data: Schema, description: string): Schema =>
  record({ event: oneOf([name]), data }, description);

const jobEvent: Schema = {
  description: 'One server-sent event. On the wire, "data" is JSON text.',
  anyOf: [
    event('state', ref('JobRecord'), 'Sent first, at each change of state, and last.'),
    event(
      'progress',
      record({ id: text(), state: oneOf(['running']), progress: ref('Progress') }),
      'Sent up to ten times a second.',
    ),
    event('preview', record({ id: text(), url: text() }), 'There is a newer picture so far.'),
  ],
};

const webhook = (kind: string, states: typeof BATCH_STATES | typeof JOB_STATES, data: Schema): Schema =>
  record({
    type: oneOf(states.filter(isFinal).map((state) => `${kind}.${state}`)),
    timestamp: time('When it ended.'),
    data,
  });

const problem = record(
  {
    type: text(),
    title: text(),
    status: whole(),
    code,
    detail: message,
    pointer,
    job: optional(text("The job's id.")),
  },
  'An RFC 9457 problem document.',
);

export const COMPONENTS: Record<string, Schema> = {
  Job: jobSchema,
  JobRecord: jobRecord,
  Output: output,
  Camera: camera,
  Annotation: annotation,
  Progress: progress,
  Warning: record<Warning>({ code, message }),
  JobEvent: jobEvent,
  JobWebhook: webhook('job', JOB_STATES, ref('JobRecord')),
  BatchRecord: record({
    ...batchSummary,
    jobs: list(ref('JobRecord'), 'In the order in which they were given.'),
    next: nullableText('The URL of the next page of jobs.'),
  }),
  BatchWebhook: webhook('batch', BATCH_STATES, record(batchSummary)),
  Inspection: inspectionSchema,
  Problem: problem,
};
