// The formats that a model may have, and their file names. It imports nothing, so the web page can use it too.

/**
 * File name extensions by format. A name never decides how a file is read, only which file of a folder, form or zip is
 * the model. Where a zip holds several formats, the one listed first is taken.
 */
const EXTENSIONS = {
  gltf: ['glb', 'gltf', 'vrm'],
  fbx: ['fbx'],
  usd: ['usdz', 'usd', 'usdc', 'usda'],
  dae: ['dae'],
  obj: ['obj'],
  '3mf': ['3mf'],
  ply: ['ply'],
  stl: ['stl'],
};

export type ModelFormat = keyof typeof EXTENSIONS;
export const MODEL_FORMATS = Object.keys(EXTENSIONS) as ModelFormat[];
export const MODEL_FORMAT_NAMES = 'glTF 2.0, FBX, USD, DAE, OBJ, 3MF, PLY or STL';

export function formatOfName(name: string): ModelFormat | undefined {
  const extension = /\.(\w+)$/.exec(name)?.[1].toLowerCase() ?? '';
  return MODEL_FORMATS.find((format) => EXTENSIONS[format].includes(extension));
}

export const isModelName = (name: string): boolean => /\.zip$/i.test(name) || formatOfName(name) !== undefined;

/** Of the models among `names`, those of the format that is preferred. The rest are their copies or their data. */
export function preferredModels(names: string[]): string[] {
  const format = MODEL_FORMATS.find((one) => names.some((name) => formatOfName(name) === one));
  return names.filter((name) => format !== undefined && formatOfName(name) === format);
}
