// The answer of /v1/inspect.
import { MODEL_FORMATS } from '../../renderer/files/model-formats.js';
import type { Inspection } from '../../renderer/inspect/inspection.js';
import { TEXTURE_SLOTS } from '../../renderer/scene/material.js';
import { flag, list, number, numbers, oneOf, record, ref, text, whole, type Schema } from './shapes.js';

const named = (description: string, properties: Record<string, Schema> = {}): Schema =>
  list(record({ name: text('Empty if the file gives none.'), ...properties }), description);

const point = numbers(3);

export const inspectionSchema = record<Inspection>({
  format: oneOf(MODEL_FORMATS),
  bounds: record({ min: point, max: point }, 'Of what is visible, at rest, in metres with Y up.'),
  triangles: whole('Every visible instance is counted.'),
  lines: whole(),
  points: whole(),
  nodes: named('The nodes of the scene that is shown, each after its parent.', {
    parent: whole("The parent's place in this list.", { type: ['integer', 'null'] }),
    visible: flag(),
    triangles: whole("Its own, without its children's."),
    materials: list(text()),
    morphTargets: whole(),
  }),
  materials: named('Their names are keys for a job\'s "materials".', {
    alphaMode: oneOf(['opaque', 'mask', 'blend']),
    textures: list(record({ slot: oneOf(Object.keys(TEXTURE_SLOTS)), width: whole(), height: whole() })),
  }),
  variants: named('For a job\'s "variant".'),
  scenes: named('For a job\'s "scene".'),
  clips: named('For a job\'s "clip".', { duration: number('Seconds.') }),
  cameras: named('For a job\'s "camera.name".', { projection: oneOf(['perspective', 'orthographic']) }),
  lights: named("The model's own lights.", {
    type: oneOf(['sun', 'point', 'spot']),
    intensity: number('Candela, or lux for a sun.'),
  }),
  warnings: list(ref('Warning'), 'What reading it left out or guessed.'),
});
