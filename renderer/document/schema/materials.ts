import Type from 'typebox';
import { MATERIAL_INPUTS, type MaterialInput } from '../material-inputs.js';
import { colorInput, fields, nodes, oneOf, scalarInput, type Color } from './values.js';

const { Optional } = Type;

type InputSchemas = Record<MaterialInput, Type.TOptional<Type.TUnsafe<number | Color>>>;

/** Notes for the inputs whose glTF name or unit is not enough to use them. */
const NOTES: Record<string, string | undefined> = {
  emission: 'Radiance: it may exceed 1.',
  alpha: 'Shadows follow it.',
  thickness: 'Of the volume behind a transmissive surface.',
  attenuationDistance: 'Metres; 0 is unlimited.',
  iridescenceThickness: 'Nanometres.',
  iridescenceThicknessMin: 'Nanometres, where a thickness texture is black.',
  anisotropyRotation: 'Degrees.',
} satisfies Partial<Record<MaterialInput, string>>;

const describe = (key: string, kind: string): { description: string } => ({
  description: `${kind} or an expression. ${NOTES[key] ?? 'As in glTF.'}`,
});

// No input has a default here: one that is left out keeps the value of the model's material of the same name.
const inputs = Object.fromEntries(
  Object.entries(MATERIAL_INPUTS).map(([key, input]) => [
    key,
    Optional(
      'range' in input ? scalarInput(input.range, describe(key, 'A number')) : colorInput(describe(key, 'A colour')),
    ),
  ]),
) as InputSchemas;

export const material = fields({
  nodes: Optional(nodes()),
  ...inputs,
  normal: Optional(Type.String({ description: 'An expression for the world-space shading normal, such as bump().' })),
  alphaMode: Optional(
    oneOf(['opaque', 'mask', 'blend'], {
      description: 'By default "mask" with an "alphaCutoff", else "blend" with an "alpha".',
    }),
  ),
  doubleSided: Optional(Type.Boolean()),
  unlit: Optional(Type.Boolean()),
  replace: Optional(Type.Boolean({ description: "Start afresh, not from the model's material of the same name." })),
});
