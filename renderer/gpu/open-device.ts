import { DeviceError } from '../problems.js';
import type { AdapterInfo, RendererOptions } from '../render-types.js';
import { cardName, chooseAdapter, listAdapters } from './adapters.js';
import { loadBinding, type Binding } from './binding.js';
import { Gpu } from './gpu.js';
import { timesPasses } from './pass-timer.js';

const DRIVER_REMEDY =
  process.platform === 'linux'
    ? 'Install a Vulkan driver: your GPU\'s own, or Mesa 25 or later ("mesa-vulkan-drivers" and "libvulkan1"; ' +
      'on Debian 12 from bookworm-backports). "npm run setup" does this, and "firstlight doctor" checks it.'
    : 'Update the graphics driver; "firstlight doctor" checks it.';

/** A driver that does not answer in this time never will. */
const START_TIMEOUT_MS = 30_000;

const WANTED_FEATURES: GPUFeatureName[] = ['float32-filterable', 'float32-blendable', 'subgroups'];
const RAISED_LIMITS = [
  'maxTextureDimension2D',
  'maxTextureDimension3D',
  'maxTextureArrayLayers',
  'maxSampledTexturesPerShaderStage',
  'maxStorageBuffersPerShaderStage',
  'maxUniformBuffersPerShaderStage',
  'maxStorageBufferBindingSize',
  'maxBufferSize',
  'maxColorAttachmentBytesPerSample',
  'maxInterStageShaderVariables',
  'maxVertexAttributes',
] as const;

async function describe(adapter: GPUAdapter, binding: Binding): Promise<AdapterInfo> {
  // Older builds of Dawn have only the method.
  const older = adapter as { requestAdapterInfo?(): Promise<GPUAdapterInfo> };
  const info = adapter.info ?? (await older.requestAdapterInfo?.());
  const words = [cardName(info?.device), info?.description].filter(Boolean).join(', ');
  const software = Boolean(info?.isFallbackAdapter) || /llvmpipe|lavapipe|swiftshader|basic.render/i.test(words);
  // The description names the driver, which is all that there is to a software adapter.
  return { name: (software && info?.description) || words || 'unknown adapter', software, binding: binding.name };
}

async function requestDevice(binding: Binding, requireGpu: boolean): Promise<Gpu> {
  const adapter = await binding.gpu.requestAdapter({ powerPreference: 'high-performance' }).catch(() => null);
  const info = adapter && (await describe(adapter, binding));
  // Dawn's null backend accepts every command and draws nothing.
  if (!adapter || !info || /^null\b/i.test(info.name)) {
    throw new DeviceError('no-adapter', `Dawn found no usable graphics adapter. ${DRIVER_REMEDY}`);
  }
  if (requireGpu && info.software) {
    throw new DeviceError(
      'software-adapter',
      `A GPU is required, but the only adapter is software (${info.name}). Install the GPU's Vulkan driver; ` +
        'in an NVIDIA container, add "graphics" to NVIDIA_DRIVER_CAPABILITIES.',
    );
  }
  const limits = RAISED_LIMITS.filter((name) => adapter.limits[name]).map((name) => [name, adapter.limits[name]]);
  const features = [
    ...WANTED_FEATURES,
    ...(binding.neededFeatures ?? []),
    ...(timesPasses() ? ['timestamp-query'] : []),
  ];
  const device = await adapter
    .requestDevice({
      requiredFeatures: features.filter((feature) => adapter.features.has(feature)) as GPUFeatureName[],
      requiredLimits: Object.fromEntries(limits),
    })
    .catch((error: Error) => {
      throw new DeviceError('no-adapter', `${info.name} gave no device (${error.message}). ${DRIVER_REMEDY}`);
    });
  return new Gpu(device, info, binding);
}

/** Opens the chosen adapter or the best one, or fails at once with the remedy. */
export async function openDevice(options: RendererOptions, given?: Binding): Promise<Gpu> {
  const { dawn, adapter } = options;
  const binding = given ?? (await loadBinding(dawn, adapter && chooseAdapter(await listAdapters(dawn), adapter)));
  let timer: NodeJS.Timeout | undefined;
  const timeout = new Promise<never>((_, reject) => {
    const error = new DeviceError('no-adapter', `The graphics driver did not answer. ${DRIVER_REMEDY}`);
    timer = setTimeout(reject, START_TIMEOUT_MS, error);
  });
  try {
    return await Promise.race([requestDevice(binding, options.requireGpu ?? false), timeout]);
  } catch (error) {
    binding.release();
    throw error;
  } finally {
    clearTimeout(timer);
  }
}
