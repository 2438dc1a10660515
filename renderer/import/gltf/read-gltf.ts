// glTF 2.0. The JSON is read through `Field`, which checks each value as it is used and knows its pointer for messages.
// Tightly packed floats are used where they lie in the file, so a plain model costs little more than one pass over them.
import type { ModelContent, ModelReader } from '../registry.js';
import { Accessors } from './accessors.js';
import { BufferViews } from './buffer-views.js';
import { readClip } from './clips.js';
import { readContainer } from './container.js';
import { checkExtensions } from './extensions.js';
import type { Field } from './field.js';
import { GltfFile } from './gltf-file.js';
import { readHierarchy } from './hierarchy.js';
import { readCamera, readLight } from './lights-and-cameras.js';
import { Materials } from './materials.js';
import { readNodes } from './nodes.js';
import { readSkin } from './skins.js';
import { externalUris } from './uris.js';

/** Decodes a glTF's geometry and animation. Images stay encoded. */
async function readModel(file: GltfFile): Promise<ModelContent> {
  const { root } = file;
  checkExtensions(root, file.warn);
  const { children, scenes, defaultScene } = readHierarchy(file);
  const views = await BufferViews.open(file);
  const accessors = new Accessors(file, views);
  const materials = await Materials.read(file, views);
  const nodes = await readNodes(file, accessors, materials, children);
  materials.guessNonMetals(nodes);

  const each = <T>(list: Field, read: (item: Field) => T): T[] => list.items().map(read);
  return {
    // VRM 0.x has its avatars face -Z. VRM 1.0 follows glTF.
    facesBackward: file.mayGuess && root.extension('VRM').exists,
    nodes,
    scenes,
    defaultScene,
    materials: materials.list,
    variants: each(root.extension('KHR_materials_variants').get('variants'), (variant) => variant.name),
    skins: each(root.get('skins'), (skin) => readSkin(file, accessors, skin)),
    lights: each(root.extension('KHR_lights_punctual').get('lights'), readLight),
    cameras: each(root.get('cameras'), readCamera),
    clips: each(root.get('animations'), (animation) => readClip(file, accessors, nodes, animation)),
  };
}

export const reader: ModelReader = {
  open(bytes, name, limits) {
    const container = readContainer(bytes, name, limits);
    return {
      references: externalUris(container.root).map((uri) => ({ uri })),
      read: (source) => readModel(new GltfFile(source, container)),
    };
  },
};
