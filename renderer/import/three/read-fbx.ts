// FBX 7, binary or text, through three's loader.
import { resolveObjectURL } from 'node:buffer';
import { JobError } from '../../problems.js';
import type { ImageOrigin } from '../build/images.js';
import { textOf } from '../build/lines.js';
import type { MapSlot, MaterialData } from '../build/materials.js';
import { ModelBuilder } from '../build/model-builder.js';
import type { ModelSource } from '../model-source.js';
import type { ModelContent, ModelReader } from '../registry.js';
import { convertScene } from './convert-scene.js';
import { isBinaryFbx, outlineFbx, type FbxOutline } from './fbx-outline.js';
import { loadThree, runLoader, TextureRecorder } from './load-three.js';
import { mapOf, phongValues } from './phong.js';
import type { Material, Texture } from './three-types.js';

/** By the last part of a property's name: FBX's own, and those of the physical materials of Maya and 3ds Max. */
const MAP_SLOTS: [RegExp, MapSlot][] = [
  [/^(DiffuseColor|TEX_color_map|base_?color(_map)?)$/i, 'color'],
  [/^(TransparentColor|TransparencyFactor|opacity(_map)?|cutout_map)$/i, 'opacity'],
  [/^(EmissiveColor|TEX_emissive_map|emissionColor|emit_color_map)$/i, 'emission'],
  [/^(TEX_roughness_map|specularRoughness|roughness_map)$/i, 'roughness'],
  [/^(TEX_metallic_map|metalness(_map)?)$/i, 'metallic'],
  [/^(NormalMap|TEX_normal_map|norm_map)$/i, 'normal'],
  [/^(Bump|normalCamera|bump_map)$/i, 'bump'],
  [/^(TEX_ao_map|ao_map)$/i, 'occlusion'],
];
/** Blender puts its physical inputs in the nearest of Phong's. */
const BLENDER_MAP_SLOTS: [RegExp, MapSlot][] = [
  ...MAP_SLOTS,
  [/^ShininessExponent$/, 'roughness'],
  [/^ReflectionFactor$/, 'metallic'],
];
/** The loader's notes about what is dealt with here, or what changes no picture. */
const HANDLED =
  /Z-UP|map is not supported in three|unknown material type|is not a property of|has value of undefined|unused curve|TGA loader/;
/** What a number of the file takes in the loader's lists, which repeat it for each corner. */
const NUMBER_BYTES = 32;

/** The loader needs each record indented by exactly its depth in tabs, and mistakes some first lines for binary. */
function tidyText(bytes: Uint8Array, name: string): Uint8Array {
  let depth = 0;
  const lines = textOf(bytes)
    .split(/\r\n|\r|\n/)
    .map((text) => {
      const line = text.trim();
      if (line.startsWith('}')) depth--;
      const indented = /^(\w+:|\})/.test(line) ? '\t'.repeat(Math.min(Math.max(depth, 0), 64)) + line : line;
      if (line.endsWith('{') && !line.startsWith(';')) depth++;
      return indented.replace(/^(\t*\w+:)(?=\S)/, '$1 ');
    });
  if (depth !== 0) throw new JobError('invalid-model', `${name} is cut short or damaged: its braces do not match.`);
  return Buffer.from([';'.repeat(256), ...lines].join('\n'));
}

/** The loader gives an embedded image as a blob or data URL, and any other by the last part of its path. */
async function imageOrigins(source: ModelSource, textures: Texture[]): Promise<Map<string, ImageOrigin>> {
  const origins = new Map<string, ImageOrigin>();
  for (const { url, ID } of textures) {
    if (origins.has(url)) continue;
    const blob = url.startsWith('blob:') ? resolveObjectURL(url) : undefined;
    const name = `${source.name}#texture ${ID}`;
    if (blob) {
      URL.revokeObjectURL(url);
      origins.set(url, { name, bytes: new Uint8Array(await blob.arrayBuffer()) });
    } else if (url.startsWith('data:'))
      origins.set(url, { name, bytes: Buffer.from(url.slice(url.indexOf(',') + 1), 'base64') });
    else {
      const path = [...source.linked.keys()].find((one) => one.split('\\').at(-1) === url) ?? url;
      origins.set(url, { name: path, file: source.linked.get(path) });
    }
  }
  return origins;
}

async function read(source: ModelSource, bytes: Uint8Array, outline: FbxOutline): Promise<ModelContent> {
  const builder = new ModelBuilder(source);
  source.reserve(outline.numbers * NUMBER_BYTES);
  const { FBXLoader } = await loadThree('FBXLoader');
  const recorder = new TextureRecorder();
  const loader = Object.assign(new FBXLoader({ getHandler: () => recorder }), { trimAnimationClips: true });
  const { buffer } = new Uint8Array(isBinaryFbx(bytes) ? bytes : tidyText(bytes, source.name));
  const window = { innerWidth: 3, innerHeight: 2 };
  const { result: scene, notes } = runLoader(`${source.name} cannot be read as FBX`, () => loader.parse(buffer, ''), {
    window,
  });
  const origins = await imageOrigins(source, recorder.textures);
  const isFromBlender = outline.creator.startsWith('Blender');

  function mapsOf(material: Material): MaterialData['maps'] {
    const maps: MaterialData['maps'] = {};
    for (const { from, to, property } of outline.links) {
      if (outline.materialNames.get(to) !== material.name) continue;
      const texture = recorder.textures.find(({ ID }) => ID === from);
      const slot = (isFromBlender ? BLENDER_MAP_SLOTS : MAP_SLOTS).find(([names]) =>
        names.test(property.split('|').at(-1)!),
      )?.[1];
      if (texture && slot) maps[slot] ??= mapOf(texture, origins.get(texture.url)!);
      else if (texture) builder.leaveOut(`the ${property} texture of the material "${material.name}"`);
    }
    // Only the loader follows a layered texture to its first layer, and tells apart two materials of one name.
    if (material.map?.url) maps.color = mapOf(material.map, origins.get(material.map.url)!);
    else if (!maps.color || [...outline.materialNames.values()].filter((name) => name === material.name).length > 1)
      delete maps.color;
    return maps;
  }

  function describe(material: Material): MaterialData | undefined {
    if (material.name === '__DEFAULT') return undefined;
    const values = phongValues(material, isFromBlender);
    if (isFromBlender && material.shininess !== undefined) {
      values.roughness = 1 - Math.sqrt(material.shininess) / 10;
      // Before its version 2.8 this was the strength of a mirror image, which came to the same.
      values.metallic = material.reflectivity;
    }
    return { name: material.name, values, maps: mapsOf(material) };
  }

  // If the file has one root, the loader gives that in place of the scene, and overwrites its rotation to put Y up.
  scene.matrix.decompose(scene.position, scene.quaternion, scene.scale);
  const metersPerUnit = Number(scene.userData.unitScaleFactor ?? 1) / 100;
  await convertScene(builder, {
    root: scene.parent ?? scene,
    clips: scene.animations,
    notes: notes.filter((note) => !HANDLED.test(note)),
    metersPerUnit,
    describe,
    // An FBX camera looks down +X.
    cameraRotation: [0, -Math.SQRT1_2, 0, Math.SQRT1_2],
  });
  return builder.finish({ upAxis: notes.some((note) => note.includes('Z-UP')) ? 'z' : 'y', metersPerUnit });
}

export const reader: ModelReader = {
  open(bytes, name) {
    const outline = outlineFbx(bytes, name);
    if (outline.version > 0 && outline.version < 7000) {
      const message = `${name} is FBX ${outline.version / 1000}, and only FBX 7 (of 2011 and later) is supported. Export it again.`;
      throw new JobError('unsupported-format', message);
    }
    return {
      references: [...outline.fileNames].map((uri) => ({ uri })),
      read: (source) => read(source, bytes, outline),
    };
  },
};
