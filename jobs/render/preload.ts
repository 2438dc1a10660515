// Shared libraries load once for a process. Its main thread has nothing to do while the job thread boots, so it loads
// the drivers then, and the thread finds them in place.
import { chooseBinding, loadBinding } from '../../renderer/gpu/binding.js';
import type { RendererOptions } from '../../renderer/render-types.js';

/** Dropping these would unload the drivers again. */
const kept: unknown[] = [];

/** It never fails: the thread meets the same trouble, and reports it. */
export async function preloadDrivers({ dawn }: RendererOptions): Promise<void> {
  // Loading @kmamal/gpu on two threads at once can abort the process.
  if (chooseBinding(dawn) !== 'webgpu') return;
  try {
    const binding = await loadBinding(dawn);
    kept.push(binding, await binding.gpu.requestAdapter());
  } catch {
    return;
  }
}
