// Lists, chooses and names adapters. WebGPU has no list of them, so this goes through Dawn's `adapter` flag.
import { DeviceError } from '../problems.js';
import { loadBinding, type BindingName } from './binding.js';

/** The names of the adapters, in Dawn's order. Dawn tells them only when it is asked for one that does not exist. */
export async function listAdapters(dawn?: BindingName): Promise<string[]> {
  const binding = await loadBinding(dawn, 'no such adapter');
  try {
    await binding.gpu.requestAdapter();
    return [];
  } catch (error) {
    const entries = [...String(error).matchAll(/backend: '(\w+)', name: '(.*)'/g)];
    return entries.filter(([, backend]) => backend !== 'null').map(([, , name]) => name);
  } finally {
    binding.release();
  }
}

export const numbered = (names: string[]): string[] => names.map((name, index) => `${index}: ${name}`);

/** @param wanted An index, or a part of a name in any letter case. A number past the list is a part of a name: 4090. */
export function chooseAdapter(names: string[], wanted: string): string {
  const index =
    /^\d+$/.test(wanted) && (Number(wanted) < names.length || wanted.length < 3)
      ? Number(wanted)
      : names.findIndex((name) => name.toLowerCase().includes(wanted.toLowerCase()));
  const name = names[index];
  if (name === undefined) {
    const list = numbered(names).join('; ') || 'none';
    throw new DeviceError('no-adapter', `No graphics adapter matches "${wanted}". The adapters are ${list}.`);
  }
  const first = names.findIndex((other) => other.includes(name));
  if (first !== index) {
    throw new DeviceError(
      'no-adapter',
      `Dawn chooses adapters by name, and cannot tell ${index} (${name}) from ${first}. ` +
        'Run one worker for each card, in a container that sees only that card.',
    );
  }
  return name;
}

/** The card's name in lower case with dashes. The Dawn of `@kmamal/gpu` writes each letter and digit as its code. */
export function cardName(device = ''): string {
  const coded = /^[\d-]+$/.test(device);
  const name = coded ? device.replace(/1\d\d|\d\d/g, (code) => String.fromCharCode(Number(code))) : device;
  return name.replace(/-$/, '');
}
