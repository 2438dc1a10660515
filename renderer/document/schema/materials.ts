import Type from 'typebox';
import { MATERIAL_INPUTS, type MaterialInput } from '../../scene/material.js';
import { colorInput, fields, named, oneOf, scalarInput, type Color } from './values.js';

const { Optional } = Type;

type InputSchemas = Record<MaterialInput, Type.TOptional<Type.TUnsafe<number | Color>>>;

// No input has a default here: one that is left out keeps the value of the model's material of the same name.
const inputs = Object.fromEntries(
  Object.entries(MATERIAL_INPUTS).map(([key, input]) => [
    key,
    Optional('range' in input ? scalarInput(input.range) : colorInput()),
  ]),
) as InputSchemas;

export const material = fields({
  nodes: Optional(named(Type.String(), { description: 'Named expressions that inputs and other nodes can use.' })),
  ...inputs,
  normal: Optional(Type.String({ description: 'An expression for the world-space shading normal, such as bump().' })),
  alphaMode: Optional(oneOf(['opaque', 'mask', 'blend'], { description: '"blend" by default once "alpha" is given.' })),
  doubleSided: Optional(Type.Boolean()),
  unlit: Optional(Type.Boolean()),
  replace: Optional(Type.Boolean({ description: "Start afresh, not from the model's material of the same name." })),
});
