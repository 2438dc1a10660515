// Dawn comes from one of two packages, which differ in their API and in the age of their Dawn.
import { DeviceError } from '../problems.js';

export type BindingName = 'webgpu' | '@kmamal/gpu';

/** An instance of Dawn. Dropping `gpu` while a device lives can crash the process, so keep this until `release`. */
export interface Binding {
  name: BindingName;
  gpu: GPU;
  /** What every device must be asked for, where the adapter has it. */
  neededFeatures?: string[];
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

/** The Dawn of `@kmamal/gpu` gives every texture view a swizzle, and then refuses it unless that experiment is on. */
const QUIRKS: Record<BindingName, { flags: string[]; neededFeatures: string[] }> = {
  webgpu: { flags: [], neededFeatures: [] },
  '@kmamal/gpu': { flags: ['enable-dawn-features=allow_unsafe_apis'], neededFeatures: ['texture-component-swizzle'] },
};

export function isInstalled(name: BindingName): boolean {
  try {
    import.meta.resolve(name);
    return true;
  } catch {
    return false;
  }
}

/** With no wish, `@kmamal/gpu` if it is installed and `webgpu` otherwise. Nothing is loaded. */
export const chooseBinding = (wanted?: BindingName): BindingName =>
  wanted ?? (isInstalled('@kmamal/gpu') ? '@kmamal/gpu' : 'webgpu');

/** @param adapterName Dawn then offers only the first adapter whose name contains it. */
export async function loadBinding(wanted?: BindingName, adapterName?: string): Promise<Binding> {
  const name = chooseBinding(wanted);
  const imported: DawnModule = await import(name).catch((error: Error) => {
    const other = name === 'webgpu' ? '@kmamal/gpu' : 'webgpu';
    throw new DeviceError(
      'no-adapter',
      `Dawn could not be loaded from "${name}" (${error.message.split('\n')[0]}). ` +
        `Run "npm install ${name}", or choose the other binding with --dawn ${other}.`,
    );
  });
  const dawn = imported.default ?? imported;
  const globals = Object.entries(dawn.globals ?? dawn).filter(([key]) => key.startsWith('GPU'));
  Object.assign(globalThis, Object.fromEntries(globals));
  const { flags, neededFeatures } = QUIRKS[name];
  const gpu = dawn.create(adapterName ? [...flags, `adapter=${adapterName}`] : flags);
  return { name, gpu, neededFeatures, release: () => dawn.destroy?.(gpu) };
}
