// FBX, USD and DAE are parsed by three.js's loaders, which take about 0.1 s to import, and `convert-scene.ts` turns what
// they give into a `Model`. They are only ever handed bytes, and stand-ins for their texture loaders, so they cannot open
// a file or a URL themselves.
import { format } from 'node:util';
import { JobError } from '../../problems.js';
import type { Texture, TextureLoader, ThreeModules } from './three-types.js';

const MODULES: Record<keyof ThreeModules, () => Promise<unknown>> = {
  three: () => import('three'),
  TGALoader: () => import('three/addons/loaders/TGALoader.js'),
  FBXLoader: () => import('three/addons/loaders/FBXLoader.js'),
  ColladaParser: () => import('three/addons/loaders/collada/ColladaParser.js'),
  ColladaComposer: () => import('three/addons/loaders/collada/ColladaComposer.js'),
  USDAParser: () => import('three/addons/loaders/usd/USDAParser.js'),
  USDCParser: () => import('three/addons/loaders/usd/USDCParser.js'),
  USDComposer: () => import('three/addons/loaders/usd/USDComposer.js'),
};

/** Roughly what one node of three's scene takes. */
export const OBJECT_BYTES = 2000;

export const loadThree = <K extends keyof ThreeModules>(name: K): Promise<ThreeModules[K]> =>
  MODULES[name]() as Promise<ThreeModules[K]>;

const withoutPrefix = (message: string): string =>
  message
    .replace(/^(THREE\.)?\w+(Loader|Parser|Composer|Material):\s*/, '')
    .replace(/[.\s]+$/, '')
    .slice(0, 200);

/**
 * Runs a loader, which must not wait for anything. The loaders report what they leave out only on the console, so that
 * is caught and given back as `notes`. Whatever they throw becomes `invalid-model`.
 * @param subject Begins that error, as in "chair.fbx cannot be read as FBX".
 * @param globals What the loader expects of a browser.
 */
export function runLoader<T>(subject: string, run: () => T, globals: object = {}): { result: T; notes: string[] } {
  const notes = new Set<string>();
  const note = (...words: unknown[]): void => void notes.add(withoutPrefix(format(...words)));
  const { warn, error, debug } = console;
  const added = Object.entries(globals).filter(([name]) => !(name in globalThis));
  Object.assign(console, { warn: note, error: note, debug() {} });
  Object.assign(globalThis, Object.fromEntries(added));
  try {
    return { result: run(), notes: [...notes] };
  } catch (thrown) {
    if (thrown instanceof JobError) throw thrown;
    const message = withoutPrefix(thrown instanceof Error ? thrown.message : String(thrown));
    const cause = thrown instanceof TypeError ? `a part that it needs is missing or damaged (${message})` : message;
    throw new JobError('invalid-model', `${subject}: ${cause}.`);
  } finally {
    Object.assign(console, { warn, error, debug });
    for (const [name] of added) Reflect.deleteProperty(globalThis, name);
  }
}

/** Loads nothing. It lists the textures that it is asked for, each with its URL. */
export class TextureRecorder implements TextureLoader {
  readonly textures: Texture[] = [];

  setPath(): this {
    return this;
  }

  load(url: string): Texture {
    const pair = (value: number): Texture['offset'] & { set(x: number, y: number): void } => ({
      x: value,
      y: value,
      set(x, y) {
        Object.assign(this, { x, y });
      },
    });
    this.textures.push({ url, offset: pair(0), repeat: pair(1) });
    return this.textures[this.textures.length - 1];
  }
}
