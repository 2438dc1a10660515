// MTL, the materials of an OBJ: Wavefront's Phong model, and the common extension for roughness and metal.
import { linearFromSrgb } from '../../math/color.js';
import type { Vec3 } from '../../math/vector.js';
import { eachLine, numberOf } from '../build/lines.js';
import { roughnessOfShininess, type MapData, type MapSlot, type MaterialData } from '../build/materials.js';
import type { LinkedFiles } from '../linked-files.js';

/** What follows each keyword of a material, with the keyword in lower case. */
type Statements = Map<string, string>;

export interface MaterialLibrary {
  materials: Map<string, Statements>;
  /** Blender writes linear colours, and its own measure of gloss. Other programs write the colours of the screen. */
  isFromBlender: boolean;
}

const MAP_SLOTS: Record<string, MapSlot> = {
  map_kd: 'color',
  map_d: 'opacity',
  map_ke: 'emission',
  map_pr: 'roughness',
  map_pm: 'metallic',
  norm: 'normal',
  map_kn: 'normal',
  bump: 'bump',
  map_bump: 'bump',
  map_ao: 'occlusion',
};
const BLENDER_MAP_SLOTS: Record<string, MapSlot> = {
  ...MAP_SLOTS,
  map_ns: 'roughness',
  refl: 'metallic',
  map_refl: 'metallic',
};

/** The most words that each option of a map takes. */
const OPTION_WORDS = new Map(
  Object.entries({
    o: 3,
    s: 3,
    t: 3,
    mm: 2,
    bm: 1,
    boost: 1,
    texres: 1,
    blendu: 1,
    blendv: 1,
    cc: 1,
    clamp: 1,
    imfchan: 1,
    type: 1,
    colorspace: 1,
  }),
);

export const unquoted = (text: string): string => text.replace(/^"(.*)"$/, '$1');

export function parseMtl(bytes: Uint8Array): MaterialLibrary {
  const library: MaterialLibrary = { materials: new Map(), isFromBlender: false };
  let current: Statements | undefined;
  eachLine(bytes, (line, number) => {
    if (line.startsWith('#')) return void (library.isFromBlender ||= number < 4 && /^#\s*Blender/.test(line));
    const [, word, rest] = /^(\S+)\s*(.*)$/s.exec(line)!;
    const keyword = word.toLowerCase();
    if (keyword === 'newmtl') library.materials.set(rest, (current = new Map()));
    else current?.set(keyword, rest);
  });
  return library;
}

/** A map's options come first. All that follows them is the file's name, which may have spaces. */
function parseMap(statement: string): { name: string; options: Map<string, string[]> } {
  const options = new Map<string, string[]>();
  const words = [...statement.matchAll(/\S+/g)];
  let at = 0;
  while (at < words.length && words[at][0].startsWith('-') && OPTION_WORDS.has(words[at][0].slice(1))) {
    const option = words[at++][0].slice(1);
    const values: string[] = [];
    const isValue = (): boolean =>
      values.length === 0 || (at < words.length - 1 && numberOf(words[at][0]) !== undefined);
    while (values.length < OPTION_WORDS.get(option)! && at < words.length && isValue()) values.push(words[at++][0]);
    options.set(option, values);
  }
  // 3ds Max puts the bump multiplier after the name.
  const [, name, multiplier] = /^(.*?)(?:\s+-bm\s+(\S+))?$/s.exec(statement.slice(words[at]?.index ?? Infinity))!;
  if (multiplier) options.set('bm', [multiplier]);
  return { name: unquoted(name), options };
}

function mapsOf(statements: Statements, isFromBlender: boolean): [MapSlot, ReturnType<typeof parseMap>][] {
  return Object.entries(isFromBlender ? BLENDER_MAP_SLOTS : MAP_SLOTS).flatMap(([keyword, slot]) => {
    const map = parseMap(statements.get(keyword) ?? '');
    // Blender writes a full stop for an image that has no file.
    return map.name === '' || map.name === '.' ? [] : [[slot, map]];
  });
}

/** The keywords of a material's maps that change its look and are not read. An ambient map only repeats the colour. */
export function unreadMaps(name: string, { materials, isFromBlender }: MaterialLibrary): string[] {
  const read = isFromBlender ? BLENDER_MAP_SLOTS : MAP_SLOTS;
  const isUnread = (keyword: string): boolean =>
    /^(map_(?!ka$)|disp$|decal$|refl$)/.test(keyword) && !(keyword in read);
  return [...materials.get(name)!.keys()].filter(isUnread);
}

export function textureNames({ materials, isFromBlender }: MaterialLibrary): string[] {
  return [...new Set([...materials.values()].flatMap((one) => mapsOf(one, isFromBlender).map(([, { name }]) => name)))];
}

function describeMap({ name, options }: ReturnType<typeof parseMap>, linked: LinkedFiles): MapData {
  const number = (option: string, at: number, fallback: number): number =>
    numberOf(options.get(option)?.[at]) ?? fallback;
  const channel = 'rgbm'.indexOf(options.get('imfchan')?.[0] ?? '?');
  return {
    image: { name, file: linked.get(name) },
    channel: channel < 0 ? undefined : channel,
    wrap: options.get('clamp')?.[0] === 'on' ? ['clamp-to-edge', 'clamp-to-edge'] : undefined,
    transform: {
      offset: [number('o', 0, 0), number('o', 1, 0)],
      rotation: 0,
      scale: [number('s', 0, 1), number('s', 1, 1)],
    },
    factor: numberOf(options.get('bm')?.[0]),
  };
}

/** @param linked The files that the library names. */
export function describeMaterial(name: string, library: MaterialLibrary, linked: LinkedFiles): MaterialData {
  const { isFromBlender } = library;
  const statements = library.materials.get(name)!;
  const numbers = (keyword: string): number[] =>
    (statements.get(keyword) ?? '').split(/\s+/).flatMap((word) => numberOf(word) ?? []);
  const number = (keyword: string): number | undefined => numbers(keyword).at(0);
  function color(keyword: string): Vec3 | undefined {
    const [r, g = r, b = r] = numbers(keyword);
    return r === undefined
      ? undefined
      : ([r, g, b].map((value) => (isFromBlender || value > 1 ? value : linearFromSrgb(value))) as Vec3);
  }

  const [shininess, transparency, illumination] = [number('ns'), number('tr') ?? 0, number('illum')];
  const isMatte = !isFromBlender && (illumination === 0 || illumination === 1 || color('ks')?.some(Boolean) === false);
  const glossy =
    shininess === undefined
      ? undefined
      : isFromBlender
        ? 1 - Math.sqrt(shininess / 1000)
        : roughnessOfShininess(shininess);
  const values: MaterialData['values'] = {
    baseColor: color('kd'),
    emission: color('ke'),
    // MeshLab and others write "Tr 1" for what is opaque.
    alpha: number('d') ?? (transparency === 1 ? 1 : 1 - transparency),
    roughness: number('pr') ?? (isMatte ? 0.9 : glossy),
    // Blender keeps its metallic value in the ambient colour, and marks that with a model that has reflections.
    metallic: number('pm') ?? (isFromBlender && (illumination === 3 || illumination === 6) ? number('ka') : undefined),
    clearcoat: number('pc'),
    clearcoatRoughness: number('pcr'),
  };
  const maps = mapsOf(statements, isFromBlender).map(([slot, map]) => {
    const described = describeMap(map, linked);
    return [slot, slot === 'bump' || slot === 'normal' ? described : { ...described, factor: undefined }];
  });
  return { name, values, maps: Object.fromEntries(maps) };
}
