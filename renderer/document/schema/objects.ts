import Type from 'typebox';
import { traits } from './animation.js';
import { attributes, fields, file, name, named, nameOrIndex, oneOf, rotation, scaling, vector } from './values.js';

const { Optional } = Type;

export const shape = oneOf(['box', 'sphere', 'plane']);

/** How to read a model, and what to take from one that offers several things. */
export const modelChoices = {
  scene: Optional(nameOrIndex({ description: "Which of the model's scenes." })),
  variant: Optional(nameOrIndex({ description: "Which of the model's material variants." })),
  clip: Optional(nameOrIndex({ description: "Which of the model's clips plays; the first by default." })),
  upAxis: Optional(oneOf(['x', 'y', 'z'], { description: "The model's axis that points up, whatever its file says." })),
  lines: Optional(Type.Boolean({ description: "False leaves the model's line primitives out." })),
  pointSize: Optional(
    Type.Number({
      exclusiveMinimum: 0,
      description: "The diameter of the model's points in metres. By default, by their spacing.",
    }),
  ),
  repair: Optional(
    Type.Boolean({ description: 'False turns off every guess at what the model was meant to be. True by default.' }),
  ),
};

/** How annotations see an object or a particle system. */
export const annotated = {
  label: Optional(
    name({ description: 'Its class in annotations. By default its name, or that of its file or shape.' }),
  ),
  idPerInstance: Optional(
    Type.Boolean({ description: 'Each instance or particle gets an instance id and an annotation of its own.' }),
  ),
};

/** These apply to shapes too. */
export const objectChoices = {
  ...annotated,
  normalize: Optional(
    Type.Boolean({ description: 'Centres it and makes its longest side 1, before position, rotation and scale.' }),
  ),
  onGround: Optional(Type.Boolean({ description: 'Moves it along Y until its lowest point is at 0.' })),
};

const modelNode = fields({
  position: Optional(vector()),
  rotation: Optional(rotation()),
  scale: Optional(scaling()),
  visible: Optional(Type.Boolean()),
  weights: Optional(Type.Array(Type.Number(), { description: 'Of its morph targets.' })),
  material: Optional(name()),
  attributes: Optional(attributes()),
});

export const object = fields({
  name: Optional(name()),
  shape: Optional(shape),
  model: Optional(file()),
  ...modelChoices,
  ...objectChoices,
  position: vector({ default: [0, 0, 0] }),
  rotation: rotation({ default: [0, 0, 0] }),
  scale: scaling({ default: 1 }),
  material: Optional(name({ description: 'A key of "materials". On a model it replaces every material.' })),
  visible: Type.Boolean({ default: true }),
  shadow: Type.Boolean({ default: true, description: 'Whether it casts shadows.' }),
  nodes: Optional(named(modelNode, { description: 'Changes to nodes inside the model, by name.' })),
  attributes: Optional(attributes()),
  traits: Optional(traits),
});

export const layer = fields({
  name: name(),
  attributes: Optional(attributes()),
  material: Optional(name({ description: 'Replaces every material in this layer.' })),
  hide: Type.Array(name(), { default: [], description: 'Objects, nodes, lights, particles and volumes, by name.' }),
});
