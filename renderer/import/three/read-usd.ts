// USD as text, binary or USDZ, whose zip has been opened. three parses each layer, `usd/flatten.ts` composes them into
// one, and three builds the scene from that.
import { checkLimit, type Limits } from '../../document/limits.js';
import { ModelBuilder } from '../build/model-builder.js';
import type { ModelSource } from '../model-source.js';
import type { ModelContent, ModelReader } from '../registry.js';
import { convertScene } from './convert-scene.js';
import { loadThree, runLoader } from './load-three.js';
import type { UsdSpecs } from './three-types.js';
import { composeScene } from './usd/compose-scene.js';
import { ELEMENT_BYTES, flatten } from './usd/flatten.js';
import { parseLayer, referencesOf } from './usd/layers.js';

/** USD's own default is the centimetre. */
const DEFAULT_METERS_PER_UNIT = 0.01;

function parseWithin(bytes: Uint8Array, name: string, limits: Limits): Promise<UsdSpecs> {
  let total = 0;
  return parseLayer(bytes, name, (length) =>
    checkLimit(limits, 'geometryBytes', (total += length * ELEMENT_BYTES), `The decoded size of ${name}`),
  );
}

async function read(source: ModelSource, layer: UsdSpecs): Promise<ModelContent> {
  const builder = new ModelBuilder(source);
  const specs = await flatten(source, layer);
  const modules = { ...(await loadThree('three')), ...(await loadThree('USDComposer')) };
  const { result, notes } = runLoader(`${source.name} cannot be read as USD`, () =>
    composeScene(builder, specs, modules),
  );
  const { upAxis, metersPerUnit: stated } = specs['/']!.fields;
  const metersPerUnit = Number(stated ?? DEFAULT_METERS_PER_UNIT);
  // A stage has one timeline, so everything that moves is one clip.
  const clips = [{ name: '', tracks: result.root.animations.flatMap(({ tracks }) => tracks) }];
  await convertScene(builder, { ...result, clips, notes, metersPerUnit });
  return builder.finish({ upAxis: upAxis === 'Z' ? 'z' : 'y', metersPerUnit });
}

export const reader: ModelReader = {
  async open(bytes, name, limits) {
    const layer = await parseWithin(bytes, name, limits);
    return { references: referencesOf(layer), read: (source) => read(source, layer) };
  },
  linkedReferences: async (bytes, name, limits) => referencesOf(await parseWithin(bytes, name, limits)),
};
