import { DeviceError } from '../problems.js';

export type BindingName = 'webgpu' | '@kmamal/gpu';

/** An instance of Dawn. Dropping `gpu` while a device lives can crash the process, so keep this until `release`. */
export interface Binding {
  name: BindingName;
  gpu: GPU;
  release(): void;
}

interface DawnModule {
  default?: DawnModule;
  create(flags: string[]): GPU;
  /** `webgpu` keeps the WebGPU classes and constants here; `@kmamal/gpu` has them at its top level. */
  globals?: object;
  /** Without this call `@kmamal/gpu` keeps the process alive. */
  destroy?(instance: GPU): void;
}

type Importer = (name: string) => Promise<unknown>;

const isNotInstalled = (error: unknown, name: string): boolean =>
  error instanceof Error &&
  'code' in error &&
  error.code === 'ERR_MODULE_NOT_FOUND' &&
  error.message.includes(`'${name}'`);

/** Loads the named package; with no name, `@kmamal/gpu` if it is installed and `webgpu` otherwise. */
export async function loadBinding(wanted?: BindingName, load: Importer = (name) => import(name)): Promise<Binding> {
  const name = wanted ?? '@kmamal/gpu';
  let imported: DawnModule;
  try {
    imported = (await load(name)) as DawnModule;
  } catch (error) {
    if (!wanted && isNotInstalled(error, name)) return loadBinding('webgpu', load);
    const other = name === 'webgpu' ? '@kmamal/gpu' : 'webgpu';
    throw new DeviceError(
      'no-adapter',
      `Dawn could not be loaded from "${name}" (${(error as Error).message.split('\n')[0]}). ` +
        `Run "npm install ${name}", or choose the other binding with --dawn ${other}.`,
    );
  }
  const dawn = imported.default ?? imported;
  const globals = Object.entries(dawn.globals ?? dawn).filter(([key]) => key.startsWith('GPU'));
  Object.assign(globalThis, Object.fromEntries(globals));
  const gpu = dawn.create([]);
  return { name, gpu, release: () => dawn.destroy?.(gpu) };
}
