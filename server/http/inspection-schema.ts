// The answer of /v1/inspect, for the OpenAPI document. `renderer/inspect/inspection.ts` has its type.
import { MODEL_FORMATS } from '../../renderer/files/model-formats.js';
import { TEXTURE_SLOTS } from '../../renderer/scene/material.js';

type Schema = Record<string, unknown>;

const typed = (type: string | string[], description?: string): Schema => ({ type, description });
const oneOf = (values: string[]): Schema => ({ type: 'string', enum: values });
const listOf = (items: Schema, description?: string): Schema => ({ type: 'array', items, description });
const record = (properties: Record<string, Schema>, description?: string): Schema => ({
  type: 'object',
  properties,
  required: Object.keys(properties),
  description,
});
const named = (description: string, properties: Record<string, Schema> = {}): Schema =>
  listOf(record({ name: typed('string', 'Empty if the file gives none.'), ...properties }), description);

const point = { ...listOf(typed('number')), minItems: 3, maxItems: 3 };

export const inspectionSchema = record({
  format: oneOf(MODEL_FORMATS),
  bounds: record({ min: point, max: point }, 'Of what is visible, at rest, in metres with Y up.'),
  triangles: typed('integer', 'Every visible instance is counted.'),
  lines: typed('integer'),
  points: typed('integer'),
  nodes: named('The nodes of the scene that is shown, each after its parent.', {
    parent: typed(['integer', 'null'], "The parent's place in this list."),
    visible: typed('boolean'),
    triangles: typed('integer', "Its own, without its children's."),
    materials: listOf(typed('string')),
    morphTargets: typed('integer'),
  }),
  materials: named('Their names are keys for a job\'s "materials".', {
    alphaMode: oneOf(['opaque', 'mask', 'blend']),
    textures: listOf(
      record({ slot: oneOf(Object.keys(TEXTURE_SLOTS)), width: typed('integer'), height: typed('integer') }),
    ),
  }),
  variants: named('For a job\'s "variant".'),
  scenes: named('For a job\'s "scene".'),
  clips: named('For a job\'s "clip".', { duration: typed('number', 'Seconds.') }),
  cameras: named('For a job\'s "camera.name".', { projection: oneOf(['perspective', 'orthographic']) }),
  lights: named("The model's own lights.", {
    type: oneOf(['sun', 'point', 'spot']),
    intensity: typed('number', 'Candela, or lux for a sun.'),
  }),
  warnings: listOf(record({ code: typed('string'), message: typed('string') }), 'What reading it left out or guessed.'),
});
